// The panel beside the map. Each function returns what to say, and what to light on the map.

const MOST_LISTED = 8;
const heading = (text) => element("h4", {}, text);
const fact = (name, value) =>
  element("div", { className: "fact" }, element("span", {}, name), element("span", {}, value));
const arrow = (from, to) => `${nodeName(from)} → ${nodeName(to)}`;
const endsOf = (demand) => [net.demands.source[demand], net.demands.target[demand]];
const linkJump = (link) => jump(net.links[link], { pick: { link } });
const nodeJump = (node) => jump(nodeName(node), { pick: { node } });
const demandJump = (demand) => jump(arrow(...endsOf(demand)), { pick: { demand } });
const demandFact = (demand, routed) => fact(demandJump(demand), traffic(volumeOf(demand, routed.volumes)));

function some(title, items, row) {
  const rest = items.length - MOST_LISTED;
  const shown = items.slice(0, MOST_LISTED).map(row);
  return items.length ? [heading(title), ...shown, rest > 0 && element("p", {}, `and ${amount(rest)} more`)] : [];
}

function busiest(links, routed) {
  const inService = links.filter((link) => routed.weight[2 * link]);
  const order = d3.sort(inService, (link) => -routed.ofLink(link));
  const ends = (link) => !net.namesItsEnds[link] && element("div", { className: "ends" }, endsName(link));
  return some("Busiest links", order, (link) => fact([linkJump(link), ends(link)], meter(routed.ofLink(link))));
}

function aboutAccess() {
  const levels = [...data.levels]
    .reverse()
    .flatMap(({ name, stages }) =>
      some(`Level ${name}`, Object.entries(stages), ([site, stage]) => fact(nodeJump(Number(site)), stage)),
    );
  return { title: "Access design", body: [element("p", {}, "Click a site to see its tree."), ...levels] };
}

function aboutState(view, routed) {
  if (!net) return aboutAccess();
  const lost = d3.sort(routed.lost, (demand) => -volumeOf(demand, routed.volumes));
  const design = { plan: "As planned", today: "As it is today" }[data.isPlan ? view.design : "today"] ?? `After step ${view.design}`;
  return {
    title: stateName(view.state) + (view.state > 0 ? " fails" : ""),
    body: [
      element("p", {}, `${design}. Click a link or a site for its details.`),
      ...busiest(d3.range(net.links.length), routed),
      ...some("Demands cut off", lost, (demand) => demandFact(demand, routed)),
    ],
  };
}

function aboutLink(link, view, routed) {
  const { weight } = designOf(view.design);
  const change = { new: "A new link", upgraded: "Gets more capacity", kept: "In place today" }[net.changes[link]];
  const body = [
    element("p", {}, "Between ", nodeJump(net.tail[2 * link]), " and ", nodeJump(net.tail[2 * link + 1]), "."),
    element("p", {}, `${change ?? "A candidate that is not built"}${net.bought[link] && `: ${net.bought[link]}`}.`),
  ];
  const arcs = [2 * link, 2 * link + 1];
  if (net.changes[link]) {
    body.push(heading(stateName(view.state) + (view.state > 0 ? " fails" : "")));
    if (!routed.weight[2 * link]) body.push(element("p", {}, "Out of service."));
    for (const arc of routed.weight[2 * link] ? arcs : []) {
      const [own, today] = [weight, net.today?.weight].map((all) => all?.[arc] && statedWeight(all, arc));
      body.push(
        element("div", { className: "way" }, arrow(net.tail[arc], headOf(arc))),
        fact("Utilization", meter(routed.used[arc])),
        fact("Load", `${amount(routed.load[arc])} of ${traffic(routed.capacity[arc])}`),
        fact("Weight", unused.has(arc) ? `${own}: never used` : `${own}${today && today !== own ? ` (today ${today})` : ""}`),
      );
    }
    if (net.states.length > 1 || net.matrices.length > 1) body.push(...worstCase(link, arcs));
    const crossing = view.state === "worst" ? [] : demandsOver(link, routed);
    body.push(...some("Largest demands on it", crossing, ([demand, part]) => fact(demandJump(demand), traffic(part))));
  }
  return { title: `Link ${net.links[link]}`, body, links: [link], nodes: arcs.map((arc) => net.tail[arc]) };
}

function worstCase(link, arcs) {
  const used = (arc) => net.peak.load[arc] && net.peak.load[arc] / net.peak.capacity[arc];
  const arc = d3.greatest(arcs, used);
  const [state, matrix] = [net.peak.state[arc], net.peak.matrix[arc]];
  return [
    heading(data.isPlan ? "Worst case in the plan" : "Worst case"),
    fact("Utilization", meter(used(arc))),
    fact("Load", traffic(net.peak.load[arc])),
    fact(state ? "Failure" : "State", jump(stateName(state), { state, design: "plan", matrix: "all", pick: { link } })),
    net.matrices.length > 1 && fact("Matrix", net.matrices[matrix]),
  ];
}

function aboutDemand(demand, view, routed) {
  const [source, target] = endsOf(demand);
  const hops = hopsOf(demand, routed);
  const split = hops.some((hop) => hop.share < 1 - 1e-9);
  const longest = (length) => {
    const reach = new Float64Array(data.nodes.length);
    for (const { arc } of hops) reach[headOf(arc)] = Math.max(reach[headOf(arc)], reach[net.tail[arc]] + length(arc));
    return reach[target];
  };
  const delay = longest((arc) => net.delay[arc]);
  const body = [fact("Volume", traffic(volumeOf(demand, routed.volumes)))];
  if (hops.length) {
    body.push(
      fact(
        split ? "Most hops" : "Hops",
        longest((arc) => (lans.has(net.tail[arc]) ? 0 : 1)),
      ),
      delay > 0 && fact(split ? "Longest delay" : "Delay", amount(delay, data.units.delay)),
      fact("Path metric", amount(routed.trees[target].distance[source])),
    );
  }
  body.push(heading(view.state > 0 ? `Path when ${stateName(view.state)} fails` : "Path in normal operation"));
  const failed = [source, target].find((end) => net.states[view.state]?.nodes.includes(end));
  const cause = failed === undefined ? "this demand is cut off" : `${nodeName(failed)} is down`;
  if (!hops.length) body.push(element("p", {}, `No path: ${cause}.`));
  for (const { arc, share } of hops) {
    const way = jump(arrow(net.tail[arc], headOf(arc)), { pick: { link: arc >> 1 } });
    const row = fact(way, split ? `${percent(share)} of it` : meter(routed.used[arc]));
    row.classList.add("hop");
    body.push(row);
  }
  const links = hops.map(({ arc }) => arc >> 1);
  const names = [source, target, ...(split ? [] : hops.map(({ arc }) => headOf(arc)))];
  return { title: arrow(source, target), body, links, nodes: [source, target], names, alone: true };
}

// The homings from a place up to its root, and those of everything that hangs on it.
function treeOf(node) {
  const matching = (test) => data.homings.flatMap((homing, at) => (test(...homing) ? [at] : []));
  const up = (at) => {
    const [, from, above] = data.homings[at];
    return [
      at,
      ...matching((member, _, level, ofSite) => ofSite && member === from && level === above + 1).flatMap(up),
    ];
  };
  const down = (at) => {
    const [to, , above, isSite] = data.homings[at];
    return [at, ...(isSite ? matching((_, site, level) => site === to && level === above - 1).flatMap(down) : [])];
  };
  const [parents, children] = [matching((member) => member === node), matching((_, site) => site === node)];
  return { parents, children, homings: [...new Set([...parents.flatMap(up), ...children.flatMap(down)])] };
}

function aboutNode(node, view, routed) {
  const { parents, children, homings } = treeOf(node);
  const others = (list) => list.map((at) => data.homings[at]).filter(([member, site]) => member !== site);
  const body = [
    lans.has(node) && element("p", {}, "A LAN: crossing it is one hop, at the weight of the way in."),
    noTransit.has(node) && element("p", {}, "No transit: paths start or end here, and never pass through."),
    data.nodes[node].bought && element("p", {}, `New here: ${data.nodes[node].bought}.`),
    ...some(
      "Stage",
      data.levels.filter((level) => level.stages[node]),
      (level) => fact(level.name, level.stages[node]),
    ),
    ...some("Hangs on", others(parents), ([, site, level]) => fact(nodeJump(site), data.levels[level].name)),
    ...some("Serves", others(children), ([member, , level]) => fact(nodeJump(member), data.levels[level].name)),
  ];
  if (net) {
    const startsHere = (demand) => net.demands.source[demand] === node && volumeOf(demand, routed.volumes);
    const own = d3.range(net.demands.source.length).filter(startsHere);
    const order = d3.sort(own, (demand) => -volumeOf(demand, routed.volumes));
    body.push(
      ...busiest(
        leaving[node].map((arc) => arc >> 1),
        routed,
      ),
      ...some("Demands from here", order, (demand) => demandFact(demand, routed)),
    );
  }
  return { title: nodeName(node), body, homings, nodes: [node] };
}

function about(view, routed) {
  const { link, node, demand } = view.pick ?? {};
  if (link !== undefined) return aboutLink(link, view, routed);
  if (node !== undefined) return aboutNode(node, view, routed);
  return demand === undefined ? aboutState(view, routed) : aboutDemand(demand, view, routed);
}
