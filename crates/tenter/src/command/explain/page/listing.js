// One trace, with a row for each instruction: source, as recorded, optimised, and machine code.

// A longer trace starts with only the instructions that the optimiser has left something of.
const MAX_STEPS_SHOWN_WHOLE = 300;

function operationCells([text, machineCode, runs, departures, samples, remark, side, target], trace) {
  const remarks = [
    departures > 0 && html("span", { class: remark ? "warning" : "faint" }, `left ${counted(departures, "time")}${remark ? ": " : ""}`),
    remark,
    side !== null && [" → ", traceLink(side)],
    target !== null && [" (the label is in ", traceLink(target), ")"],
  ];
  const heat = `--share: ${Math.min(80, Math.round((200 * samples) / Math.max(1, trace.samples)))}%`;
  return [
    html("td", {}, html("pre", {}, text), html("div", { class: "remark" }, remarks)),
    html("td", { class: "figure faint" }, count(runs)),
    html("td", { class: "figure sampled", style: heat }, share(samples)),
    html("td", {}, html("pre", {}, machineCode)),
  ];
}

function stepRows([line, recorded, operations], previousLine, trace) {
  const [place, source] = overview.lines[line];
  const [instruction, ...parts] = recorded.split("\n");
  const rowspan = Math.max(1, operations.length);
  const isNewLine = line !== previousLine;
  const shared = [
    html("td", { rowspan }, isNewLine && [html("div", { class: "place faint" }, place), html("pre", {}, source)]),
    html("td", { rowspan }, html("pre", { class: "faint" }, instruction || "; paths meet here"), html("pre", {}, parts.join("\n"))),
  ];
  const removed = [0, 1, 2, 3].map(() => html("td"));
  const [first = removed, ...others] = operations.map((operation) => operationCells(operation, trace));
  return [html("tr", { class: isNewLine ? "step" : "step same-line" }, shared, first), others.map((cells) => html("tr", {}, cells))];
}

function listingTable(trace, steps) {
  const columns = [["Source", "21%"], ["Recorded", "24%"], ["Optimised", "23%"], ["Runs", "110px"], ["Time", "56px"], ["Machine code", "auto"]];
  return html("table", {},
    html("thead", {}, html("tr", {}, columns.map(([name, width]) => html("th", { style: `width: ${width}` }, name)))),
    html("tbody", {}, steps.map((step, index) => stepRows(step, steps[index - 1]?.[0], trace))));
}

function drawListing(trace) {
  const facts = html("div", { class: "controls" },
    html("span", {}, `Entered at the top ${counted(trace.entries, "time")}`, trace.parent !== null && [" from ", traceLink(trace.parent)]),
    html("span", {}, `${size(trace.bytes)} of code`),
    trace.samples > 0 && html("span", {}, `${share(trace.samples)} of the time`));
  byId("listing").replaceChildren(html("h2", {}, `${traceName(trace)}: ${tracePlace(trace)}`), facts);
  const steps = listings[trace.number];
  if (!steps) {
    byId("listing").append(html("p", { class: "faint" }, "The page has no room for this trace's listing; --dump trace,opt,asm prints it."));
    return;
  }
  const [checkbox, holder] = [html("input", { type: "checkbox" }), html("div")];
  checkbox.checked = steps.length <= MAX_STEPS_SHOWN_WHOLE;
  checkbox.onchange = () => holder.replaceChildren(listingTable(trace, steps.filter((step) => checkbox.checked || step[2].length)));
  checkbox.onchange();
  facts.append(html("label", {}, checkbox, " Show instructions that were optimised away"));
  byId("listing").append(holder);
}
