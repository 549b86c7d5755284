// The map: its colours, its zoom, and what is lit on it.

const SHORT_LINK = 50; // pixels

function makeMap(svg) {
  const all = (selector) => [...svg.querySelectorAll(selector)];
  const numbered = (selector, key) => {
    const found = [];
    for (const shape of all(selector)) found[shape.dataset[key]] = shape;
    return found;
  };
  const [lines, hits, marks] = [".link", "#hit-layer path", ".mark"].map((selector) => numbered(selector, "link"));
  const [markers, labels] = [".node", ".label"].map((selector) => numbered(selector, "node"));
  const accessLines = all("#access-layer path");
  const fixed = all("[data-x]").map((shape) => [shape, `translate(${shape.dataset.x} ${shape.dataset.y})`]);
  const { width, height } = svg.viewBox.baseVal;
  const thin = Number(svg.dataset.scale);
  const placeOf = (node) => [Number(markers[node].dataset.x), Number(markers[node].dataset.y)];
  const isShort = lines.map((line) => line.getTotalLength() < SHORT_LINK);
  let named = new Set();
  let crosses = [];

  // Sites and names keep their size on the screen, and names appear as there is room for them.
  function rescale() {
    const transform = d3.zoomTransform(svg);
    const fit = Math.min(svg.clientWidth / width, svg.clientHeight / height) || 1;
    const size = Math.min(fit, 1.15) / (fit * transform.k);
    const grown = Math.min(1 / Math.min(fit, 1), Math.sqrt(transform.k)); // on a small screen, zooming enlarges them too
    byId("world").setAttribute("transform", transform);
    for (const [shape, place] of fixed) shape.setAttribute("transform", `${place} scale(${size * grown})`);
    labels.forEach((label, node) => {
      const room = label.dataset.zoom <= 1.001 / (size * grown);
      label.setAttribute("display", room || named.has(node) ? "inline" : "none");
    });
    d3.select("#failure-layer")
      .selectAll("use")
      .data(crosses)
      .join("use")
      .attr("href", "#cross")
      .attr("pointer-events", "none")
      .attr("transform", ([x, y]) => `translate(${x} ${y}) scale(${size})`);
  }

  const zoom = d3
    .zoom()
    .scaleExtent([1, 40])
    .translateExtent([
      [0, 0],
      [width, height],
    ])
    .clickDistance(4)
    .filter((event) => (event.type === "wheel" ? event.ctrlKey || event.metaKey : !event.button))
    .wheelDelta((event) => -Math.max(-0.5, Math.min(0.5, event.deltaY * (event.deltaMode ? 0.1 : 0.01))))
    .on("zoom", rescale);
  const canvas = d3.select(svg).call(zoom);
  byId("zoom-in").onclick = () => canvas.call(zoom.scaleBy, 1.5);
  byId("zoom-out").onclick = () => canvas.call(zoom.scaleBy, 1 / 1.5);
  byId("zoom-reset").onclick = () => canvas.call(zoom.transform, d3.zoomIdentity);
  new ResizeObserver(rescale).observe(svg);

  function paint(routed, view) {
    const inService = designOf(view.design).weight;
    lines.forEach((line, link) => {
      const band = routed.weight[2 * link] && bandOf(routed.ofLink(link));
      line.setAttribute("stroke", band ? band.colour : "#98a2b3");
      line.setAttribute("stroke-width", band ? band.width * thin ** band.thinning : 1.5 * thin);
      line.setAttribute("stroke-dasharray", band ? "none" : "2 5");
      for (const shape of [line, hits[link]]) shape.classList.toggle("unbuilt", !net.changes[link]);
      marks[link]?.setAttribute("display", view.design === "today" || !inService[2 * link] ? "none" : "inline");
    });
    const order = d3.sort(d3.range(lines.length), routed.ofLink); // the fullest are drawn on top
    lines[0]?.parentNode.append(...order.map((link) => lines[link]));
    // A link within one place would be lost under the others that end there, so it takes the click.
    hits[0]?.parentNode.append(...d3.sort(order, (link) => isShort[link]).map((link) => hits[link]));
    const { nodes = [], links = [] } = net.states[view.state] ?? {};
    const along = (link) => lines[link].getPointAtLength(lines[link].getTotalLength() / 2);
    const hasBothEnds = (link) => !nodes.includes(net.tail[2 * link]) && !nodes.includes(net.tail[2 * link + 1]);
    const cut = links.filter((link) => inService[2 * link] && hasBothEnds(link));
    crosses = [...nodes.map(placeOf), ...cut.map(along).map(({ x, y }) => [x, y])];
  }

  function light({ links = [], homings = [], nodes = [], names = nodes, alone = false }) {
    const lit = new Set(links);
    svg.classList.toggle("focus", alone && lit.size > 0);
    for (const shapes of [lines, marks]) shapes.forEach((shape, link) => shape.classList.toggle("lit", lit.has(link)));
    markers.forEach((marker, node) => marker.classList.toggle("chosen", nodes.includes(node)));
    d3.select("#glow-layer")
      .selectAll("path")
      .data([...links.map((link) => lines[link]), ...homings.map((at) => accessLines[at])])
      .join("path")
      .attr("d", (shape) => shape.getAttribute("d"))
      .attr("stroke-width", (shape) => Number(shape.getAttribute("stroke-width")) + (shape.dataset.link ? 7 : 2.5));
    named = new Set(names);
    rescale();
  }

  // When zoomed in, bring these sites into view.
  function reveal(nodes) {
    if (!nodes.length) return;
    const [[left, right], [top, bottom]] = [0, 1].map((axis) => d3.extent(nodes, (node) => placeOf(node)[axis]));
    const fits = 0.8 * Math.min(width / (right - left), height / (bottom - top));
    canvas.call(zoom.scaleTo, Math.min(d3.zoomTransform(svg).k, fits));
    canvas.call(zoom.translateTo, (left + right) / 2, (top + bottom) / 2);
  }

  return { paint, light, reveal };
}
