// The findings, the index of traces, and which trace is chosen. The address holds the choice.

const INDEX_PAGE = 200;
let chosen = hottestFirst[0];
let indexLength = INDEX_PAGE;

function findingRow({ figure, heading, source, note, trace }) {
  return html("tr", {},
    html("td", { class: "figure" }, figure),
    html("td", {},
      trace === null ? heading : html("a", { href: `#trace-${trace}` }, heading),
      source && html("code", { class: "faint" }, source),
      note && html("div", {}, note)));
}

function findingSection({ title, otherwise, rows }) {
  const body = rows.length ? html("table", {}, rows.map(findingRow)) : html("div", { class: "faint" }, otherwise);
  return html("section", {}, html("h2", {}, title), body);
}

function indexRow(trace) {
  const row = html("tr", { class: trace === chosen ? "chosen" : "" },
    html("td", { class: "figure" }, share(trace.samples)),
    html("td", {}, html("a", { href: `#graph-${trace.number}` }, traceName(trace)), " ", tracePlace(trace)),
    html("td", { class: "figure faint" }, count(trace.runs)));
  row.onclick = () => (location.hash = `graph-${trace.number}`);
  return row;
}

function drawIndex() {
  const query = byId("filter").value.trim().toLowerCase();
  const suits = /^\d+$/.test(query)
    ? (trace) => trace.number === Number(query)
    : (trace) => `${traceName(trace)} ${tracePlace(trace)}`.toLowerCase().includes(query);
  const matches = hottestFirst.filter(suits);
  const more = html("button", {}, `Show more (${count(matches.length - indexLength)} left)`);
  more.onclick = () => {
    indexLength += INDEX_PAGE;
    drawIndex();
  };
  const headings = [html("th", { class: "figure" }, "Time"), html("th", {}, "Trace"), html("th", { class: "figure", title: "Of its busiest instruction" }, "Runs")];
  byId("index").replaceChildren(html("div", {},
    html("table", {}, html("thead", {}, html("tr", {}, headings)), html("tbody", {}, matches.slice(0, indexLength).map(indexRow))),
    matches.length > indexLength && more));
}

// `#trace-7` goes to that trace's listing, and `#graph-7` chooses it without moving.
function followAddress() {
  const [, view, number] = /^#(trace|graph)-(\d+)$/.exec(location.hash) ?? [];
  chosen = traces[Number(number)] ?? chosen;
  drawIndex();
  drawGraph(chosen);
  drawListing(chosen);
  if (view === "trace") byId("listing").scrollIntoView();
}

document.title = `${overview.title} - tenter explain`;
byId("title").textContent = overview.title;
byId("summary").textContent = overview.summary.join(" ");
drawPlot();
byId("findings").append(...overview.sections.map(findingSection));
if (chosen) {
  byId("filter").oninput = () => {
    indexLength = INDEX_PAGE;
    drawIndex();
  };
  byId("graph-size").onchange = () => drawGraph(chosen);
  window.onhashchange = followAddress;
  followAddress();
} else {
  byId("traces").replaceChildren(html("h2", {}, "Traces"), html("div", { class: "faint" }, "Nothing was compiled."));
  byId("listing").hidden = true;
}
