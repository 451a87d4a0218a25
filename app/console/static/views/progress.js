// Best, mean and bound by time, with a chart for each stage.

import { chart, grid, tip, valueAxis } from "../charts.js";
import { h } from "../dom.js";
import { number, title } from "../format.js";

const POINTS = 1000;
const LINES = [["best", "#1d63b8", "solid"], ["mean", "#e08a2c", "solid"], ["bound", "#2f9a6b", "dashed"]];

export class Progress {
  element = h("div.columns");
  #stages = new Map();

  add(generation) {
    if (!this.#stages.has(generation.stage)) this.#stages.set(generation.stage, this.#open(generation.stage));
    const stage = this.#stages.get(generation.stage);
    Object.assign(stage, { last: generation, stale: true });
    if (stage.seen++ % stage.stride === 0) stage.points.push(generation);
    if (stage.points.length > POINTS) {
      stage.points = stage.points.filter((_, index) => index % 2 === 0);
      stage.stride *= 2;
    }
  }

  redraw() {
    for (const stage of this.#stages.values()) {
      if (!stage.stale) continue;
      stage.stale = false;
      stage.caption.textContent = `${title(stage.last.stage)}: generation ${number(stage.last.generation)}`;
      stage.chart.redraw();
    }
  }

  #open(name) {
    const stage = { points: [], seen: 0, stride: 1, caption: h("h3", {}, title(name)) };
    stage.chart = chart(`Progress of stage ${name}`, 220, () => options([...stage.points, stage.last]));
    this.element.append(h("div", {}, stage.caption, stage.chart));
    return stage;
  }
}

function options(points) {
  const lines = LINES.filter(([name]) => points.some((point) => point[name] != null));
  const describe = (items) => [`${number(items[0].value[0])} s`, ...items.map((item) => `${item.seriesName}: ${number(item.value[1])}`)];
  return {
    grid: grid({ top: 34 }),
    legend: { top: 0, selectedMode: false },
    tooltip: tip((items) => describe(items).join("\n"), { trigger: "axis" }),
    xAxis: valueAxis({ scale: true, splitNumber: 3, axisLabel: { formatter: (seconds) => `${number(seconds)} s`, hideOverlap: true } }),
    yAxis: valueAxis({ scale: true, splitNumber: 4, ...range(points), axisLabel: { formatter: number, showMinLabel: false, showMaxLabel: false } }),
    series: lines.map(([name, color, type]) => ({
      name: title(name),
      type: "line",
      step: "end",
      color,
      z: name === "best" ? 3 : 2,
      showSymbol: points.length < 8,
      lineStyle: { type, width: name === "mean" ? 1 : 2 },
      data: points.map((point) => [point.seconds, point[name]]),
    })),
  };
}

// The first bounds are far off, and would flatten the rest.
function range(points) {
  const { best, bound } = points.at(-1);
  if (best == null || bound == null) return {};
  const spread = Math.max(Math.abs(best - bound), ...points.map((point) => Math.abs(best - (point.best ?? best))));
  if (!spread) return {};
  return bound <= best ? { min: bound - 0.3 * spread } : { max: bound + 0.3 * spread };
}
