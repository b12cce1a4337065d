// The heap's size above the share of each activity, on one axis of time.

const ACTIVITY_COLOURS = ["#2f9e6e", "#56b4e9", "#e69f00", "#9467d8", "#d5483a", "#8c95a5"];
const [USED_COLOUR, KEPT_COLOUR] = ["#9bbdee", "#2468d0"];
// While there are few, dots show which points were measured.
const MAX_DOTS = 150;

function drawPlot() {
  const [width, left, right] = [Math.max(640, byId("plot").clientWidth), 76, 30];
  const [heapTop, heapBottom, timeTop, timeBottom] = [10, 130, 150, 220];
  const x = (seconds) => left + ((width - left - right) * seconds) / overview.seconds;
  const peak = Math.max(1024, ...overview.heap.map(([, used]) => used));
  const y = (bytes) => heapBottom - ((heapBottom - heapTop) * bytes) / peak;
  const label = (at, text) => svg("text", { x: left - 8, y: at + 4, "text-anchor": "end", class: "faint" }, text);

  const rules = [0, peak / 2, peak].map((bytes) => [
    svg("line", { class: "rule", x1: left, x2: width - right, y1: y(bytes), y2: y(bytes) }),
    label(y(bytes), size(bytes)),
  ]);
  const point = (seconds, bytes) => `${x(seconds).toFixed(1)},${y(bytes).toFixed(1)}`;
  const used = overview.heap.map(([seconds, bytes]) => point(seconds, bytes));
  const kept = overview.heap.filter((it) => it[2] !== null).map(([seconds, , bytes]) => point(seconds, bytes));
  const curves = [
    svg("polygon", { points: [point(0, 0), ...used, point(overview.seconds, 0)].join(" "), fill: USED_COLOUR, opacity: 0.6 }),
    svg("polyline", { points: kept.join(" "), fill: "none", stroke: KEPT_COLOUR, "stroke-width": 1.5 }),
    overview.heap.length <= MAX_DOTS &&
      overview.heap.map(([seconds, bytes]) => svg("circle", { cx: x(seconds), cy: y(bytes), r: 2.5, fill: USED_COLOUR })),
  ];

  const sliceSeconds = overview.seconds / overview.slices.length;
  const bars = overview.slices.map((slice, index) => {
    const total = slice.reduce((a, b) => a + b);
    let top = timeBottom;
    return slice.map((samples, activity) => {
      if (!samples) return null;
      const height = ((timeBottom - timeTop) * samples) / total;
      top -= height;
      const box = { x: x(index * sliceSeconds), y: top, width: x(sliceSeconds) - left, height };
      const tip = svg("title", {}, `${overview.activities[activity]}: ${samples} of ${counted(total, "sample")}`);
      return svg("rect", { ...box, fill: ACTIVITY_COLOURS[activity], "shape-rendering": "crispEdges" }, tip);
    });
  });
  const ticks = [0, 1, 2, 3, 4, 5].map((fifths) => {
    const seconds = (overview.seconds * fifths) / 5;
    const text = overview.seconds < 1 ? `${Number((1000 * seconds).toPrecision(3))} ms` : `${seconds.toFixed(2)} s`;
    return svg("text", { x: x(seconds), y: timeBottom + 16, "text-anchor": "middle", class: "faint" }, text);
  });

  const key = (colour, text) => html("span", {}, html("span", { class: "swatch", style: `background: ${colour}` }), text);
  byId("plot").append(
    svg("svg", { viewBox: `0 0 ${width} ${timeBottom + 24}`, role: "img", "aria-label": "Heap size and activity over time" },
      rules, curves, bars, ticks, label(timeTop, "100%"), label(timeBottom, "0%")),
    html("div", { class: "controls" },
      key(USED_COLOUR, "heap before each collection, and at the end"), key(KEPT_COLOUR, "heap after it"),
      overview.activities.map((name, activity) => key(ACTIVITY_COLOURS[activity], name)),
      html("span", { class: "faint" }, "a gap has no samples")),
  );
}
