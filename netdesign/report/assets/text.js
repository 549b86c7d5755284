// Figures and small elements. Names only ever enter the page as text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const net = data.backbone;
const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

const LARGE = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const isInfinite = (value) => value > 1e300; // JSON has no infinity
const digits = (value) => (Math.abs(value) < 1 ? SMALL : LARGE).format(value);
const amount = (value, unit) => (isInfinite(value) ? "infinite" : digits(value) + (unit ? ` ${unit}` : ""));
const traffic = (value) => amount(value, data.units.traffic);
const percent = (fraction) => (isInfinite(fraction) ? "infinite" : `${(100 * fraction).toFixed(1)}%`);
const bandOf = (used) => data.bands.find((band) => used <= band.up_to * (1 + 1e-9)) ?? data.bands.at(-1);
const nodeName = (node) => data.nodes[node].name;
const endsName = (link) => `${nodeName(net.tail[2 * link])} – ${nodeName(net.tail[2 * link + 1])}`;
const linkName = (link) => net.links[link] + (net.namesItsEnds[link] ? "" : ` (${endsName(link)})`);

function stateName(state) {
  if (state === "worst") return "Each link at its worst";
  if (!state) return "Normal operation";
  const kinds = { link: "Link", node: "Node", srlg: "SRLG", pop: "Building", member: "A member of" };
  const outages = net.states[state].name.split(/\+(?=(?:link|node|srlg|pop|member):)/).map((outage) => {
    const [kind, name] = outage.split(/:(.*)/s);
    const link = kind === "link" || kind === "member" ? net.links.indexOf(name) : -1;
    return `${kinds[kind]} ${link < 0 ? name : linkName(link)}`;
  });
  return outages.join(" + ");
}

function meter(used) {
  const bar = element("i");
  bar.style.width = `${100 * Math.min(used, 1)}%`;
  bar.style.background = bandOf(used).colour;
  return element("span", { className: "load" }, percent(used), element("span", { className: "meter" }, bar));
}

// A name that changes what the map shows.
function jump(text, change) {
  const onclick = (event) => {
    event.stopPropagation();
    show(change, true);
  };
  return element("button", { className: "jump", onclick }, text);
}
