// The choices that the reader makes, and the parts of the page that follow them.

const view = { state: net?.start ?? 0, matrix: "all", design: "plan", pick: null };
const map = byId("map") && makeMap(byId("map"));
let routed = null;

// `travel` is for a choice made away from the map: it brings the map, and the choice on it, into view.
function show(change, travel = false) {
  const before = { ...view };
  Object.assign(view, change);
  // The worst case of each link is known for the plan as a whole only, so the newer choice wins.
  if (change.state === "worst") Object.assign(view, { design: "plan", matrix: "all" });
  else if (view.state === "worst" && (view.design !== "plan" || view.matrix !== "all")) view.state = 0;
  const keys = ["state", "matrix", "design"];
  if (net && (!routed || keys.some((key) => view[key] !== before[key]))) {
    routed = routeAll(view);
    map.paint(routed, view);
    for (const key of keys) byId(key).value = view[key];
  }
  const said = about(view, routed);
  const close =
    view.pick &&
    element("button", { className: "close", ariaLabel: "Close", onclick: () => show({ pick: null }) }, "×");
  byId("details").replaceChildren(element("div", {}, close, element("h3", {}, said.title), said.body));
  byId("details").scrollTop = 0;
  map.light(said);
  if (travel) {
    map.reveal(said.nodes ?? []);
    byId("overview").scrollIntoView({ block: "nearest" });
  }
}

function offer(id, groups) {
  const select = byId(id);
  for (const [label, choices] of groups) {
    const options = choices.map(([value, text]) => new Option(text, value));
    if (options.length) select.append(...(label ? [element("optgroup", { label }, options)] : options));
  }
  select.parentNode.hidden = select.options.length < 2;
  select.onchange = () => show({ [id]: Number.isNaN(Number(select.value)) ? select.value : Number(select.value) });
}

function offerChoices() {
  const failures = d3.sort(d3.range(1, net.states.length), (state) => -net.states[state].used);
  const general = failures.length || net.start === "worst" ? [0, "worst"] : [0];
  offer("state", [
    [null, general.map((state) => [state, stateName(state)])],
    [
      "Failures, worst first",
      failures.map((state) => [state, `${stateName(state)} (${percent(net.states[state].used)})`]),
    ],
  ]);
  offer("matrix", [
    [null, [["all", "Largest load of any"], ...(net.matrices.length > 1 ? net.matrices.entries() : [])]],
  ]);
  offer("design", [
    [null, [["plan", "As planned"], ...(net.today ? [["today", "As it is today"]] : [])]],
    ["Roll-out", net.steps.map((step, at) => [at + 1, `After step ${at + 1}: ${linkName(step.link)}`])],
  ]);
}

function listen(svg) {
  const pickAt = (event) => {
    const { link, node } = event.target.closest("[data-link], [data-node]")?.dataset ?? {};
    return link ? { link: Number(link) } : node ? { node: Number(node) } : null;
  };
  const tooltip = byId("tooltip");
  svg.onclick = (event) => show({ pick: pickAt(event) });
  svg.onmouseleave = () => (tooltip.hidden = true);
  svg.onmousemove = (event) => {
    const pick = pickAt(event);
    tooltip.hidden = !pick;
    if (!pick) return;
    const load = (link) => (routed.weight[2 * link] ? percent(routed.ofLink(link)) : "out of service");
    const [x, y] = d3.pointer(event, svg.parentNode);
    tooltip.textContent = "link" in pick ? `${linkName(pick.link)}: ${load(pick.link)}` : nodeName(pick.node);
    Object.assign(tooltip.style, { left: `${x + 14}px`, top: `${y + 14}px` });
  };
  addEventListener("keydown", (event) => event.key === "Escape" && show({ pick: null }));
  byId("show-access")?.addEventListener("change", (event) => svg.classList.toggle("no-access", !event.target.checked));
  byId("show-candidates")?.addEventListener("change", (event) =>
    svg.classList.toggle("candidates", event.target.checked),
  );
  const named = new Map([
    ...(net?.links ?? []).map((name, link) => [name, { link }]),
    ...data.nodes.map(({ name }, node) => [name, { node }]),
  ]);
  byId("names").append(...d3.sort(named.keys()).map((name) => new Option(name)));
  byId("find").onchange = ({ target }) => {
    const like = [...named.keys()].filter((name) => name.toLowerCase().includes(target.value.trim().toLowerCase()));
    const name = named.has(target.value) ? target.value : d3.least(like, (text) => text.length);
    show({ pick: (target.value && named.get(name)) || null }, true);
  };
}

if (net) {
  offerChoices();
  const stated = net.demands.source.map((_, demand) => [...endsOf(demand), volumeOf(demand, net.demands.volume)]);
  const rows = stated.filter((row) => row[2]); // the others have traffic only after a failover
  if (data.tables.demands) data.tables.demands.rows = rows.sort((one, other) => other[2] - one[2]);
}
if (map) {
  listen(byId("map"));
  show({});
}
for (const holder of document.querySelectorAll("[data-table]")) {
  makeTable(holder, holder.dataset.table, data.tables[holder.dataset.table]);
}
drawCharts();
