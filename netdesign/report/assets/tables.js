// Tables that sort, filter and download. Only the rows in view are in the page, so a table may hold any number.

const FIRST_ROWS = 10;
const NAMES = {
  node: nodeName,
  state: stateName,
  link: (link) => net.links[link],
  ends: endsName,
  matrix: (at) => net.matrices[at],
};
const CHANGES = {
  node: (node) => ({ pick: { node } }),
  link: (link) => ({ pick: { link } }),
  state: (state) => ({ state, design: "plan", matrix: "all", pick: null }),
  matrix: (matrix) => ({ matrix, state: 0, design: "plan", pick: null }),
  step: (design) => ({ design, state: 0, pick: { link: net.steps[design - 1].link } }),
};
const NUMERIC = new Set(["number", "figure", "load"]);
const collator = new Intl.Collator("en", { numeric: true });

const textOf = (kind, value) => (value === null ? "" : NAMES[kind] ? NAMES[kind](value) : String(value));

function cellOf(kind, value) {
  if (value === null) return "";
  if (CHANGES[kind]) return jump(textOf(kind, value), CHANGES[kind](value));
  return kind === "load" ? meter(value) : kind === "number" ? amount(value) : textOf(kind, value);
}

// What a click on a row shows. A row that names a demand shows its path.
function changeOf(id, columns, row) {
  const between = (source, target) => ({ demand: demandsTo[target].find((at) => net.demands.source[at] === source) });
  if (id === "demands") return { pick: between(row[0], row[1]) };
  if (id === "stretch") return { ...CHANGES.state(0), pick: between(row[0], row[1]) };
  if (id === "stretch-on-failure") return { ...CHANGES.state(row.at(-1)), pick: between(row[0], row[1]) };
  if (id === "unprotectable") return { ...CHANGES.state(row[0]), pick: between(row[1], row[2]) };
  return CHANGES[columns[0].kind]?.(row[0]);
}

function sorted(rows, column, kind, sign) {
  const values = [...new Set(rows.map((row) => row[column]))];
  const numbers = !NAMES[kind] && values.every((value) => typeof value !== "string");
  values.sort(
    numbers ? (one, other) => one - other : (one, other) => collator.compare(textOf(kind, one), textOf(kind, other)),
  );
  const rank = new Map(values.map((value, at) => [value, value === null ? values.length : sign * at]));
  return rows
    .map((row) => [rank.get(row[column]), row])
    .sort((one, other) => one[0] - other[0])
    .map((pair) => pair[1]);
}

// As in the CSV export: utilization is a fraction, a state has its name in the plan, and no cell is a formula.
function csvCell(kind, value) {
  if (typeof value === "number" && !NAMES[kind]) return isInfinite(value) ? "" : value;
  const text = kind === "state" ? net.states[value].name : textOf(kind, value);
  return /^\s*[=+\-@]/.test(text) ? `'${text}` : text;
}

// The file is made on the first click, so a long table costs nothing until then.
function downloadLink(id, columns, rows) {
  const onclick = () => {
    if (link.protocol === "blob:") return;
    const headings = columns.map(({ title }) => title);
    const cells = rows.map((row) => columns.map(({ kind }, at) => csvCell(kind, row[at])));
    const text = `${d3.csvFormatRows([headings, ...cells])}\n`;
    link.href = URL.createObjectURL(new Blob([text], { type: "text/csv;charset=utf-8" }));
  };
  const link = element("a", { className: "download", href: "#", download: `${id}.csv`, onclick }, "Download CSV");
  return link;
}

function makeTable(holder, id, { columns, rows }) {
  const long = rows.length > 1.5 * FIRST_ROWS;
  let limit = long ? FIRST_ROWS : rows.length;
  const [body, count] = [element("tbody"), element("span", { className: "count" })];
  const more = element(
    "button",
    { className: "more", onclick: () => fill(limit + Math.min(4 * limit, 1000)) },
    "Show more",
  );
  const filter = element("input", {
    type: "search",
    placeholder: "Filter",
    ariaLabel: "Filter",
    oninput: () => fill(FIRST_ROWS),
  });
  const align = (kind) => ({ className: NUMERIC.has(kind) ? "right" : "" });
  const headings = columns.map(({ title, kind }, column) => {
    const onclick = () => {
      const was = headings[column].getAttribute("aria-sort");
      const descending = was ? was === "ascending" : NUMERIC.has(kind);
      for (const other of headings) other.removeAttribute("aria-sort");
      headings[column].setAttribute("aria-sort", descending ? "descending" : "ascending");
      rows = sorted(rows, column, kind, descending ? -1 : 1);
      fill(limit);
    };
    return element("th", { ...align(kind), scope: "col", onclick }, element("button", {}, title));
  });

  function fill(most) {
    limit = most;
    const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const has = (row, word) =>
      columns.some(({ kind }, at) => !NUMERIC.has(kind) && textOf(kind, row[at]).toLowerCase().includes(word));
    const found = rows.filter((row) => words.every((word) => has(row, word)));
    body.replaceChildren(...found.slice(0, limit).map(rowOf));
    count.textContent = `${amount(Math.min(limit, found.length))} of ${amount(found.length)} rows`;
    more.hidden = found.length <= limit;
  }

  function rowOf(row) {
    const change = changeOf(id, columns, row);
    const ofDemand = change?.pick?.demand !== undefined;
    const cells = columns.map(({ kind }, at) => {
      const content = ofDemand && kind === "node" ? jump(nodeName(row[at]), change) : cellOf(kind, row[at]);
      return element("td", align(kind), content);
    });
    return element("tr", change ? { className: "pick", onclick: () => show(change, true) } : {}, cells);
  }

  const table = element("table", {}, element("thead", {}, element("tr", {}, headings)), body);
  holder.append(element("div", { className: "scroll" }, table));
  const tools = long ? [count, more, filter] : [];
  holder.append(element("div", { className: "tools" }, tools, downloadLink(id, columns, rows)));
  fill(limit);
}
