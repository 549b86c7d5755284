// Step charts: the progress of a search, and the utilization along a roll-out.

const STYLES = [
  { colour: "#175cd3", dashes: "none" },
  { colour: "#dd6f14", dashes: "6 4" },
];

// `points` are [x, first series, second series], with null where a series has no value.
function stepChart(holder, { points, names, xTitle, yTitle, asPercent, wholeX }) {
  const series = names.map((_, at) =>
    points.filter((point) => point[at + 1] !== null && point[at + 1] < 1e300).map((point) => [point[0], point[at + 1]]),
  );
  if (!series.some((line) => line.length)) return;
  const [width, height] = [Math.max(holder.clientWidth, 360), 230];
  const [left, right, top, bottom] = [56, width - 14, 32, height - 38];
  // A first, wild solution would flatten all that follows.
  const last = d3.max(series, (line) => line.at(-1)?.[1]);
  const highest = Math.min(
    d3.max(series.flat(), (point) => point[1]),
    wholeX ? Infinity : 2.5 * last || Infinity,
  );
  const x = d3.scaleLinear([0, d3.max(points, (point) => point[0]) || 1], [left, right]);
  const y = d3.scaleLinear([0, highest || 1], [bottom, top]).nice(4);
  const svg = d3
    .select(holder)
    .append("svg")
    .attr("viewBox", [0, 0, width, height])
    .attr("width", width)
    .attr("role", "img")
    .attr("aria-label", `${yTitle} by ${xTitle}`);
  const xTicks = x.ticks(width / 90).filter((tick) => !wholeX || Number.isInteger(tick));
  const yText = asPercent ? d3.format("~%") : (value) => (value < 1e5 ? amount(value) : d3.format("~s")(value));
  svg
    .append("g")
    .attr("transform", `translate(0 ${bottom})`)
    .call(d3.axisBottom(x).tickValues(xTicks).tickFormat(d3.format("~g")));
  svg
    .append("g")
    .attr("transform", `translate(${left} 0)`)
    .call(
      d3
        .axisLeft(y)
        .ticks(4)
        .tickSize(left - right)
        .tickPadding(8)
        .tickFormat(yText),
    );
  svg.append("text").attr("y", 14).text(yTitle);
  svg
    .append("text")
    .attr("x", (left + right) / 2)
    .attr("y", height - 4)
    .attr("text-anchor", "middle")
    .text(xTitle);
  const [toX, toY] = [(point) => x(point[0]), (point) => y(point[1])];
  const plot = svg
    .append("svg")
    .attr("y", top - 4)
    .attr("height", height)
    .attr("width", width)
    .attr("viewBox", [0, top - 4, width, height]); // cuts off what is above the scale
  if (!wholeX) {
    const gap = d3
      .area(
        (point) => x(point[0]),
        (point) => y(point[2]),
        toY,
      )
      .curve(d3.curveStepAfter);
    plot
      .append("path")
      .attr("d", gap(points.filter((point) => !point.includes(null))))
      .attr("fill", "#175cd3")
      .attr("opacity", 0.08);
  }
  series.forEach((line, at) => {
    const { colour, dashes } = STYLES[at];
    const draw = (on, path) =>
      on
        .append("path")
        .attr("d", path)
        .attr("fill", "none")
        .attr("stroke", colour)
        .attr("stroke-width", 2)
        .attr("stroke-dasharray", dashes);
    const key = right - 118 * (names.length - at);
    draw(plot, d3.line(toX, toY).curve(d3.curveStepAfter)(line)).attr("class", "series");
    draw(svg, `M${key} 10h20`);
    svg
      .append("text")
      .attr("x", key + 26)
      .attr("y", 14)
      .text(names[at]);
    svg
      .append("g")
      .selectAll("circle")
      .data(wholeX && line.length <= 40 ? line : line.slice(-1))
      .join("circle")
      .attr("cx", toX)
      .attr("cy", toY)
      .attr("r", 3.5)
      .attr("fill", colour)
      .append("title")
      .text((point) => `${names[at]}: ${asPercent ? percent(point[1]) : amount(point[1])}`);
  });
}

function drawCharts() {
  for (const holder of document.querySelectorAll("[data-phase]")) {
    const { points, measure, percent: asPercent } = data.progress[holder.dataset.phase];
    stepChart(holder, { points, names: ["Best design", "Lower bound"], xTitle: "Seconds", yTitle: measure, asPercent });
  }
  if (net?.steps.length) {
    const points = net.steps.map((step, at) => [at + 1, step.utilization, step.peak_utilization]);
    const withFailures = net.states.length > 1 && points.some((point) => point[2] !== null);
    const names = withFailures ? ["Normal", "Worst state"] : ["Normal"];
    if (net.today) points.unshift([0, ...net.today.used]);
    stepChart(byId("rollout-chart"), {
      points,
      names,
      xTitle: "Step",
      yTitle: "Highest utilization",
      asPercent: true,
      wholeX: true,
    });
  }
}
