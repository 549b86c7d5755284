// Shortest-path routing, split evenly at ties. Link l has the arcs 2l and 2l + 1, so the reverse of arc a is a ^ 1.

const NEVER_USED = 2 ** 24 - 1;
const [lans, noTransit, unused] = [net?.lans, net?.noTransit, net?.unused].map((numbers) => new Set(numbers));
const headOf = (arc) => net.tail[arc ^ 1];
const leaving = data.nodes.map(() => []);
const demandsTo = data.nodes.map(() => []);
net?.tail.forEach((node, arc) => leaving[node].push(arc));
net?.demands.target.forEach((node, demand) => demandsTo[node].push(demand));

// `design` is "plan", "today", or the number of roll-out steps that are done. A weight of 0 is out of service.
function designOf(design) {
  if (typeof design === "string") return net[design];
  const weight = [...net.plan.weight];
  for (const step of net.steps.slice(design).reverse()) weight.splice(2 * step.link, 2, ...(step.before ?? [0, 0]));
  return { ...net.plan, weight };
}

// A link whose member has failed keeps its traffic, on less capacity.
function capacityIn(design, state) {
  if (state === "worst") return net.peak.capacity;
  const { capacity, thinned } = designOf(design);
  return capacity.map((whole, arc) => (net.states[state].thinned.includes(arc >> 1) ? thinned[arc] : whole));
}

function working(design, state) {
  const weight = [...designOf(design).weight];
  for (const link of net.states[state].links) weight[2 * link] = weight[2 * link + 1] = 0;
  return weight;
}

// In `weight`, an arc whose weight is no choice repeats that of its reverse. This is what the router has.
const statedWeight = (weight, arc) => (lans.has(net.tail[arc]) ? 0 : unused.has(arc) ? NEVER_USED : weight[arc]);

// Half a unit moves from each arc into a LAN to those out of it, so that no two nodes are at no distance.
function lengthOf(arc, weight, target) {
  const head = headOf(arc);
  if (!weight[arc] || unused.has(arc) || (head !== target && noTransit.has(head))) return Infinity;
  return lans.has(net.tail[arc]) ? 0.5 : weight[arc] - (lans.has(head) ? 0.5 : 0);
}

// The nodes that reach the target, nearest first, and the next hops of each.
function treeTo(target, weight) {
  const distance = new Float64Array(leaving.length).fill(Infinity);
  const order = [];
  const next = [];
  const queue = [[0, target]]; // sorted, with the nearest last
  distance[target] = 0;
  while (queue.length) {
    const [reach, node] = queue.pop();
    if (reach > distance[node]) continue;
    order.push(node);
    next[node] = leaving[node].filter((arc) => distance[headOf(arc)] + lengthOf(arc, weight, target) === reach);
    for (const arc of leaving[node]) {
      const further = reach + lengthOf(arc ^ 1, weight, target);
      if (further >= distance[headOf(arc)]) continue;
      distance[headOf(arc)] = further;
      let at = queue.length;
      for (; at && queue[at - 1][0] < further; at--) queue[at] = queue[at - 1];
      queue[at] = [further, headOf(arc)];
    }
  }
  return { order, next, distance };
}

// Each next arc of a node with its share. An arc into a LAN counts once for each of the LAN's own.
function sharesAt(tree, node) {
  const neighbours = tree.next[node].map((arc) => (lans.has(headOf(arc)) ? tree.next[headOf(arc)].length : 1));
  const all = neighbours.reduce((sum, count) => sum + count, 0);
  return tree.next[node].map((arc, at) => [arc, neighbours[at] / all]);
}

// Pushes what enters at each node down the tree, and reports each arc's part.
function spread(tree, passing, carry) {
  for (let at = tree.order.length - 1; at > 0; at--) {
    const node = tree.order[at];
    if (!passing[node]) continue;
    for (const [arc, share] of sharesAt(tree, node)) {
      const part = passing[node] * share;
      passing[headOf(arc)] += part;
      carry(arc, part);
    }
  }
}

// By matrix and demand: the stated volumes, and what failover adds in a state.
function volumesIn(state, matrix) {
  const moved = net.moved[net.states[state]?.moved];
  const matrices = matrix === "all" ? d3.range(net.matrices.length) : [matrix];
  return matrices.map((at) => {
    if (!moved?.demands.length) return net.demands.volume[at];
    const volume = [...net.demands.volume[at]];
    moved.demands.forEach((demand, entry) => (volume[demand] += moved.volume[at][entry]));
    return volume;
  });
}

const volumeOf = (demand, volumes) => Math.max(...volumes.map((volume) => volume[demand]));

function routeAll({ design, state, matrix }) {
  const weight = working(design, state === "worst" ? 0 : state);
  const capacity = capacityIn(design, state);
  const trees = demandsTo.map((demands, target) => demands.length && treeTo(target, weight));
  const volumes = volumesIn(state, matrix);
  const load = state === "worst" ? net.peak.load : loadsOn(trees, volumes);
  const used = load.map((value, arc) => (value ? value / capacity[arc] : 0));
  const failed = new Set(net.states[state]?.nodes);
  const lost = net.demands.target.flatMap((target, demand) => {
    const source = net.demands.source[demand];
    const cut = !trees[target].next[source] && !failed.has(source) && !failed.has(target);
    return cut && volumeOf(demand, volumes) ? [demand] : [];
  });
  const ofLink = (link) => Math.max(used[2 * link], used[2 * link + 1]);
  return { weight, capacity, trees, volumes, load, used, lost, ofLink };
}

// Each arc's largest load over the chosen matrices.
function loadsOn(trees, volumes) {
  let largest = new Float64Array(net.tail.length);
  for (const volume of volumes) {
    const load = new Float64Array(net.tail.length);
    trees.forEach((tree, target) => {
      if (!tree) return;
      const passing = new Float64Array(leaving.length);
      for (const demand of demandsTo[target]) passing[net.demands.source[demand]] = volume[demand];
      spread(tree, passing, (arc, part) => (load[arc] += part));
    });
    largest = largest.map((value, arc) => Math.max(value, load[arc]));
  }
  return Array.from(largest);
}

function hopsOf(demand, routed) {
  const hops = [];
  const passing = new Float64Array(leaving.length);
  passing[net.demands.source[demand]] = 1;
  spread(routed.trees[net.demands.target[demand]], passing, (arc, share) => hops.push({ arc, share }));
  return hops;
}

// The demands that cross a link, with the traffic that each puts on it, largest first.
function demandsOver(link, routed) {
  const found = [];
  routed.trees.forEach((tree, target) => {
    if (!tree) return;
    const share = new Float64Array(leaving.length);
    for (const node of tree.order) {
      for (const [arc, part] of sharesAt(tree, node)) share[node] += part * (arc >> 1 === link ? 1 : share[headOf(arc)]);
    }
    for (const demand of demandsTo[target]) {
      const part = share[net.demands.source[demand]];
      const volume = part && volumeOf(demand, routed.volumes);
      if (volume) found.push([demand, part * volume]);
    }
  });
  return found.sort((one, other) => other[1] - one[1]);
}
