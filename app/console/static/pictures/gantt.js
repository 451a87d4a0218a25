// Bars on a time axis, in lanes.

import { chart, graphic, grid, nameAxis, valueAxis } from "../charts.js";
import { h } from "../dom.js";
import { number } from "../format.js";

const LANES_SHOWN = 24;
const BAND = [0.16, 0.84];
const INK = "#1b2430";
const DATES = { year: "{yyyy}", month: "{d} {MMM}", day: "{ee} {d} {MMM}", hour: "{HH}:{mm}", minute: "{HH}:{mm}" };

// A series is {name, colour, bars}. It may fill another `band` of the lane's height, or be marks that point at a time.
// A bar is {lane, start, end} with a `name` or the `lines()` of its tooltip. It may have a `colour`, a `label`, the
// `pieces` in which it is not paused, and for when it is pointed at a `due` time and `links()`, which are pairs of bars.
// With a `clock`, times are dates. The element's `show` brings a bar into view.
export function gantt(label, lanes, series, marks = [], clock = null) {
  const [x, at] = clock ? [clock.wall, clock.at] : [(time) => time, number];
  const shown = Math.min(lanes.length, LANES_SHOWN);
  const all = series.flatMap(({ bars }) => bars);
  const crowded = all.length > 150;
  const last = all.reduce((latest, bar) => Math.max(latest, bar.end), 0);
  const near = marks.filter(([, time]) => time != null && time >= 0 && time <= 1.5 * last);
  const end = Math.max(last, ...near.map(([, time]) => time)) || 1;
  const markLine = {
    symbol: "none",
    silent: true,
    lineStyle: { color: "#b3261e" },
    label: { position: "start", align: "right", fontSize: 11, formatter: ({ name }) => name, color: "#b3261e" },
    data: near.map(([name, time], index) => ({ name, xAxis: x(time), label: { distance: 3 + 12 * index } })),
  };
  const slider = { type: "slider", showDetail: false, showDataShadow: false };
  const zooms = crowded || clock != null;
  const dataZoom = [
    zooms && { ...slider, id: "time", filterMode: "weakFilter", height: 18, bottom: 6 },
    lanes.length > shown && { ...slider, id: "lanes", yAxisIndex: 0, endValue: shown - 1, width: 14, right: 2 },
  ].filter(Boolean);
  const top = 36 + 12 * near.length;
  const span = { min: x(0), max: x(end) };
  const lines = (bar) => bar.lines?.() ?? [bar.name, `${at(bar.start)} to ${at(bar.end)}`];
  const options = () => ({
    useUTC: true,
    grid: grid({ top, bottom: zooms ? 38 : 8, right: 28 }),
    legend: { top: 0, type: "scroll" },
    tooltip: { confine: true, transitionDuration: 0, formatter: ({ data }) => h("div.tip", { role: "tooltip" }, lines(data.bar).map((line) => h("div", {}, line))) },
    xAxis: valueAxis(clock ? { ...span, type: "time", axisLabel: { formatter: DATES, hideOverlap: true }, splitLine: { show: true, lineStyle: { color: "#edf0f4" } } } : span),
    yAxis: nameAxis(lanes, { inverse: true }),
    dataZoom,
    series: series.map((own, index) => ({
      name: own.name,
      type: "custom",
      color: own.colour,
      clip: true,
      progressive: 0,
      encode: { x: [1, 2], y: 0 },
      data: own.bars.map((bar) => ({ bar, value: [bar.lane, x(bar.start), x(bar.end)] })),
      renderItem: ({ dataIndex }, api) => (own.isMark ? pointer : rectangles)(own.bars[dataIndex], own, (time, lane) => api.coord([x(time), lane]), api.size([0, 1])[1]),
      markLine: index ? undefined : markLine,
    })),
  });

  let drawn, chosen;
  const overlay = new graphic.Group({ silent: true });
  const trace = (bar) => traceLinks(overlay, bar, (time, lane) => drawn.convertToPixel("grid", [x(time), lane]), drawn);
  const element = chart(label, 60 + top + 30 * zooms + shown * (shown > 10 ? 22 : 44), options, (made) => {
    drawn = made;
    drawn.getZr().add(overlay);
    drawn.on("mouseover", ({ data }) => trace(data?.bar));
    for (const event of ["mouseout", "datazoom"]) drawn.on(event, () => trace(chosen));
  });
  element.afterDrawing = () => trace(chosen);
  element.show = (bar) => {
    chosen = bar;
    if (bar && crowded) {
      const margin = Math.max(4 * (bar.end - bar.start), end / 200);
      const first = Math.max(0, Math.min(bar.lane - (shown >> 1), lanes.length - shown));
      const batch = [
        { dataZoomId: "time", startValue: x(Math.max(0, bar.start - margin)), endValue: x(Math.min(end, bar.end + margin)) },
        { dataZoomId: "lanes", startValue: first, endValue: first + shown - 1 },
      ];
      drawn.dispatchAction({ type: "dataZoom", batch: batch.slice(0, dataZoom.length) });
    }
    trace(bar);
  };
  return element;
}

function rectangles(bar, { colour, band: [from, to] = BAND }, point, laneHeight) {
  const [middle, fill] = [point(bar.start, bar.lane)[1], bar.colour ?? colour];
  const [y, height] = [middle + (from - 0.5) * laneHeight, (to - from) * laneHeight];
  const across = ([start, end]) => ({ x: point(start, bar.lane)[0], width: point(end, bar.lane)[0] - point(start, bar.lane)[0] });
  const pieces = (bar.pieces?.length ? bar.pieces : [[bar.start, bar.end]]).map(across);
  const widest = pieces.reduce((best, piece) => (piece.width > best.width ? piece : best));
  const children = pieces.map((piece) => ({
    type: "rect",
    shape: { ...piece, y, height },
    style: { fill, stroke: "#fff", lineWidth: piece.width > 4 && from > 0 ? 0.6 : 0 },
    emphasisDisabled: true,
  }));
  if (bar.label && pieces.length > 1) children.push({ type: "rect", shape: { ...across([bar.start, bar.end]), y: middle - 1, height: 2 }, style: { fill } });
  if (bar.label && widest.width > 26) {
    const place = { x: widest.x + widest.width / 2, y: middle, align: "center", verticalAlign: "middle", width: widest.width - 6, overflow: "truncate", ellipsis: "…" };
    children.push({ type: "text", silent: true, z2: 1, style: { ...place, text: bar.label.replace(/\s+/g, " "), fill: "#fff", fontSize: 11 } });
  }
  return children.length > 1 ? { type: "group", children } : children[0];
}

const triangle = ([x, y], size) => ({ points: [[x - size, y - 1.6 * size], [x + size, y - 1.6 * size], [x, y]] });

function pointer(bar, { colour }, point, laneHeight) {
  const [x, middle] = point(bar.start, bar.lane);
  return { type: "polygon", z2: 2, shape: triangle([x, middle - 0.28 * laneHeight], laneHeight / 8), style: { fill: bar.colour ?? colour, stroke: "#fff", lineWidth: 0.6 } };
}

// On a layer of its own, so that pointing at a bar does not paint thousands again.
function traceLinks(overlay, bar, point, drawn) {
  overlay.removeAll();
  if (!bar?.links) return;
  const add = (Shape, shape, style) => overlay.add(new Shape({ zlevel: 1, shape, style: { fill: null, stroke: INK, lineWidth: 1.6, ...style } }));
  const line = ([x1, y1], [x2, y2], style) => add(graphic.Line, { x1, y1, x2, y2 }, style);
  const { x, y, width, height } = drawn.getModel().getComponent("grid").coordinateSystem.getRect();
  overlay.setClipPath(new graphic.Rect({ shape: { x, y, width, height } }));
  const half = (0.34 * height) / Math.min(drawn.getModel().getComponent("yAxis").axis.scale.count(), LANES_SHOWN);
  const links = bar.links();
  for (const { lane, start, end } of new Set([bar, ...links.flat()])) {
    const [left, middle] = point(start, lane);
    add(graphic.Rect, { x: left, y: middle - half, width: point(end, lane)[0] - left, height: 2 * half });
  }
  for (const [before, next] of links) line(point(before.end, before.lane), point(next.start, next.lane));
  if (bar.due == null) return;
  const [[due, middle], [finish]] = [point(bar.due, bar.lane), point(bar.end, bar.lane)];
  const ink = bar.due < bar.end ? "#c4160c" : INK;
  line([due, middle - half], [finish, middle - half], { stroke: ink, lineDash: [4, 3] });
  add(graphic.Polygon, triangle([due, middle - half + 3], 6), { fill: ink, stroke: "#fff" });
}
