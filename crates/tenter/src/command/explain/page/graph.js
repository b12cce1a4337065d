// The graph: side traces grow to the right of their parents, and merges and calls curve back.
// Only the hottest traces are drawn, each under its nearest ancestor that is.

const NODE = { width: 168, height: 38, gapAcross: 52, gapDown: 16, margin: 24, characters: 27 };
const MAX_NEIGHBOURS = 12;

function tracesToDraw(chosen, hottestCount) {
  const hottest = (list) => [...list].sort(byHeat).slice(0, MAX_NEIGHBOURS);
  const neighbours = [traces[chosen.parent], traces[chosen.jump?.target], ...hottest(chosen.sides), ...hottest(chosen.sources)];
  const drawn = new Set([chosen, ...neighbours.filter(Boolean), ...hottestFirst.slice(0, hottestCount)]);
  for (let trace of [...drawn]) {
    while (trace.parent !== null) trace = traces[trace.parent];
    drawn.add(trace);
  }
  return drawn;
}

function layOut(drawn) {
  const nodes = new Map([...drawn].sort(byHeat).map((trace) => [trace, { trace, children: [], skipped: 0 }]));
  const roots = [];
  for (const node of nodes.values()) {
    let ancestor = traces[node.trace.parent];
    for (; ancestor && !drawn.has(ancestor); ancestor = traces[ancestor.parent]) node.skipped += 1;
    (ancestor ? nodes.get(ancestor).children : roots).push(node);
  }
  let row = 0;
  const place = (node, column) => {
    node.x = NODE.margin + column * (NODE.width + NODE.gapAcross);
    node.y = NODE.margin + row * (NODE.height + NODE.gapDown);
    if (!node.children.length) row += 1;
    node.children.forEach((child) => place(child, column + 1));
  };
  roots.forEach((root) => place(root, 0));
  return nodes;
}

function edge(kind, path, runs, isDistant, tip) {
  const thickness = 1 + Math.log10(1 + runs) / 5;
  return svg("path", { d: path, class: `edge ${kind}${isDistant ? " distant" : ""}`, "stroke-width": thickness, "marker-end": `url(#${kind}-head)` },
    svg("title", {}, `${tip}, ${counted(runs, "time")}`));
}

function sideEdge(parent, child) {
  const [x1, y1, x2, y2] = [parent.x + NODE.width, parent.y + NODE.height / 2, child.x, child.y + NODE.height / 2];
  const path = y1 === y2 ? `M${x1},${y1} H${x2}` : `M${x1},${y1} h10 V${y2} H${x2}`;
  const via = child.skipped ? ` by way of ${counted(child.skipped, "other")}` : "";
  return [
    edge(child.trace.kind, path, child.trace.entries, false, `to ${traceName(child.trace)}${via}`),
    child.skipped && svg("text", { x: x2 - 9, y: y2 - 5, "text-anchor": "end", class: "faint" }, `+${child.skipped}`),
  ];
}

function jumpEdge(from, to, chosen) {
  const { isCall, runs } = from.trace.jump;
  const [x1, x2] = [from.x + NODE.width * 0.8, to.x + NODE.width * (from === to ? 0.55 : 0.4)];
  const lift = from === to ? 19 : 24;
  const [y1, bend1] = to.y > from.y ? [from.y + NODE.height, lift] : [from.y, -lift];
  const [y2, bend2] = to.y < from.y ? [to.y + NODE.height, lift] : [to.y, -lift];
  const isDistant = from.trace !== chosen && to.trace !== chosen;
  const tip = `${traceName(from.trace)} ${isCall ? "calls" : "merges into"} ${traceName(to.trace)}`;
  return edge(isCall ? "call" : "merge", `M${x1},${y1} C${x1},${y1 + bend1} ${x2},${y2 + bend2} ${x2},${y2}`, runs, isDistant, tip);
}

function nodeBox({ trace, x, y }, chosen) {
  const place = [...(trace.guest === null ? tracePlace(trace) : `guest ${trace.guest}`)];
  const shortPlace = place.length > NODE.characters ? `${place.slice(0, NODE.characters - 1).join("")}…` : place.join("");
  const box = { x, y, width: NODE.width, height: NODE.height, rx: 5 };
  return svg("a", { href: `#graph-${trace.number}`, class: trace === chosen ? "chosen" : "" },
    svg("title", {}, `${tracePlace(trace)}\nentered ${counted(trace.entries, "time")}`),
    svg("rect", { ...box, class: "box" }),
    svg("rect", { ...box, class: "heat", opacity: (0.7 * trace.samples) / Math.max(1, hottestFirst[0].samples) }),
    svg("text", { x: x + 7, y: y + 15, class: "name" }, traceName(trace)),
    svg("text", { x: x + NODE.width - 7, y: y + 15, "text-anchor": "end" }, share(trace.samples)),
    svg("text", { x: x + 7, y: y + 30, style: "font-size: 10px" }, shortPlace));
}

function drawGraph(chosen) {
  const nodes = layOut(tracesToDraw(chosen, Number(byId("graph-size").value)));
  const all = [...nodes.values()];
  const heads = ["side", "continuation", "merge", "call"].map((kind) =>
    svg("marker", { id: `${kind}-head`, class: kind, markerUnits: "userSpaceOnUse", markerWidth: 8, markerHeight: 8, refX: 8, refY: 4, orient: "auto" },
      svg("path", { d: "M0,0 L8,4 L0,8 z" })));
  const jumps = all.map((node) => {
    const target = nodes.get(traces[node.trace.jump?.target]);
    return target && jumpEdge(node, target, chosen);
  });
  const width = Math.max(...all.map((node) => node.x)) + NODE.width + NODE.margin;
  const height = Math.max(...all.map((node) => node.y)) + NODE.height + NODE.margin;
  const [pane, own] = [byId("graph"), nodes.get(chosen)];
  const [left, top] = [pane.scrollLeft, pane.scrollTop];
  pane.replaceChildren(svg("svg", { width, height }, svg("defs", {}, heads), jumps,
    all.map((node) => node.children.map((child) => sideEdge(node, child))), all.map((node) => nodeBox(node, chosen))));
  const reveal = (start, extent, at, length) => (at >= start && at + length <= start + extent ? start : at - (extent - length) / 2);
  pane.scrollTo(reveal(left, pane.clientWidth, own.x, NODE.width), reveal(top, pane.clientHeight, own.y, NODE.height));
}
