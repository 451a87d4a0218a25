// Bars on a time axis, in lanes.

import { chart, grid, nameAxis, tip, valueAxis } from "../charts.js";
import { number } from "../format.js";

const LANES_SHOWN = 24;

// A bar is {lane, start, end, name}, and may have a `colour` and a `label`. A series is {name, colour, bars}.
export function gantt(label, lanes, series, marks = []) {
  const shown = Math.min(lanes.length, LANES_SHOWN);
  const crowded = series.reduce((sum, { bars }) => sum + bars.length, 0) > 150;
  const end = series.flatMap(({ bars }) => bars).reduce((latest, bar) => Math.max(latest, bar.end), 0);
  const markLine = {
    symbol: "none",
    silent: true,
    lineStyle: { color: "#b3261e" },
    label: { position: "start", align: "right", fontSize: 11, formatter: ({ name }) => name, color: "#b3261e" },
    data: marks.filter(([, time]) => time != null && time <= 1.5 * end).map(([name, xAxis], index) => ({ name, xAxis, label: { distance: 3 + 12 * index } })),
  };
  const dataZoom = [
    crowded && { type: "slider", filterMode: "weakFilter", height: 18, bottom: 6, showDetail: false, showDataShadow: false },
    lanes.length > shown && { type: "slider", yAxisIndex: 0, endValue: shown - 1, width: 14, right: 2, showDetail: false, showDataShadow: false },
  ].filter(Boolean);
  const top = 36 + 12 * markLine.data.length;
  return chart(label, 60 + top + 30 * crowded + shown * (shown > 10 ? 22 : 44), () => ({
    grid: grid({ top, bottom: crowded ? 38 : 8, right: 28 }),
    legend: { top: 0, type: "scroll" },
    tooltip: tip(({ data }) => `${data.bar.name}\n${number(data.bar.start)} to ${number(data.bar.end)}`),
    xAxis: valueAxis({ min: 0, max: Math.max(end, ...markLine.data.map((mark) => mark.xAxis)) || 1 }),
    yAxis: nameAxis(lanes, { inverse: true }),
    dataZoom,
    series: series.map(({ name, colour, bars }, index) => ({
      name,
      type: "custom",
      color: colour,
      clip: true,
      encode: { x: [1, 2], y: 0 },
      data: bars.map((bar) => ({ bar, value: [bar.lane, bar.start, bar.end] })),
      renderItem: ({ dataIndex }, api) => rectangle(bars[dataIndex], colour, api),
      markLine: index ? undefined : markLine,
    })),
  }));
}

function rectangle(bar, colour, api) {
  const [left, middle] = api.coord([bar.start, bar.lane]);
  const width = api.coord([bar.end, bar.lane])[0] - left;
  const height = 0.68 * api.size([0, 1])[1];
  const style = { text: width > 26 ? (bar.label ?? "") : "", fill: "#fff", fontSize: 11, width: width - 6, overflow: "truncate" };
  return {
    type: "rect",
    shape: { x: left, y: middle - height / 2, width, height },
    style: { fill: bar.colour ?? colour, stroke: "#fff", lineWidth: width > 4 ? 0.6 : 0 },
    textConfig: { position: "inside" },
    textContent: { type: "text", style },
  };
}
