// Making elements and wording numbers. A string always becomes a text node, never markup.

const { overview, listings } = JSON.parse(document.getElementById("data").textContent);
const traces = overview.traces.map((trace, number) => ({ ...trace, number, sides: [], sources: [] }));
for (const trace of traces) {
  if (trace.parent !== null) traces[trace.parent].sides.push(trace);
  if (trace.jump) traces[trace.jump.target].sources.push(trace);
}
const byHeat = (a, b) => b.samples - a.samples || b.work - a.work || a.number - b.number;
const hottestFirst = [...traces].sort(byHeat);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const byId = (id) => document.getElementById(id);

const count = (number) => number.toLocaleString("en-US");
const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
const share = (samples) => (samples ? `${((100 * samples) / overview.samples).toFixed(1)}%` : "");

function size(bytes) {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${["bytes", "KiB", "MiB", "GiB"][power]}`;
}

const traceName = (trace) => `${trace.kind} ${trace.number}`;
const tracePlace = (trace) => (trace.guest === null ? "" : `guest ${trace.guest}, `) + overview.lines[trace.line][0];
const traceLink = (number) => html("a", { href: `#trace-${number}` }, traceName(traces[number]));
