// Charts, by Apache ECharts. Tooltips are drawn on the canvas or built of text nodes, so names in them stay text.

import { h } from "./dom.js";
import { number, partName, short } from "./format.js";
import * as echarts from "./vendor/echarts/echarts.esm.min.js";

const COLOURS = ["#2f74c8", "#e08a2c", "#2f9a6b", "#c9504a", "#8465c2", "#1f9aab", "#a9793f", "#cf6aa6", "#7d8f2e", "#5b6b80"];
const live = new Map();

export const { graphic } = echarts;
export const colour = (index) => COLOURS[index % COLOURS.length];
export const tip = (formatter, more) => ({ renderMode: "richText", confine: true, formatter, ...more });
export const grid = (more) => ({ left: 8, right: 20, top: 12, bottom: 8, outerBoundsMode: "same", outerBoundsContain: "all", ...more });
export const valueAxis = (more) => ({ type: "value", axisLabel: { formatter: short, hideOverlap: true }, splitLine: { lineStyle: { color: "#edf0f4" } }, ...more });
export const nameAxis = (data, more, width = 150) => ({ type: "category", data, axisTick: { show: false }, axisLabel: { width, overflow: "truncate" }, ...more });

const sizes = new ResizeObserver((entries) => entries.forEach(({ target }) => target.redraw()));

// `options` is given the chart's width. Call the element's `redraw` after its data has changed.
// `onMade` is given the ECharts instance, once.
export function chart(label, height, options, onMade) {
  const element = h("div.chart", { role: "img", "aria-label": label });
  element.style.height = `${height}px`;
  element.redraw = () => {
    if (!element.clientWidth) return;
    if (!live.has(element)) {
      live.set(element, echarts.init(element));
      onMade?.(live.get(element));
    }
    const drawn = live.get(element);
    if (drawn.getWidth() !== element.clientWidth) drawn.resize();
    drawn.setOption({ animation: false, color: COLOURS, ...options(element.clientWidth) }, true);
    element.afterDrawing?.();
  };
  sizes.observe(element);
  for (const [other, drawn] of live) {
    if (other.isConnected) continue;
    drawn.dispose();
    sizes.unobserve(other);
    live.delete(other);
  }
  return element;
}

// A legend that wraps like text: each entry is [name, colour].
export function key(entries) {
  const swatch = (background) => {
    const element = h("span.swatch");
    element.style.background = background;
    return element;
  };
  return h("div.row.soft.key", {}, entries.map(([name, background]) => h("span", {}, swatch(background), name)));
}

// Bars for the parts of one or more objectives, but for those that are 0 in all: each series is [name, {part: value}].
export function breakdownChart(...series) {
  const parts = [...new Set(series.flatMap(([, values]) => Object.keys(values).filter((part) => values[part])))];
  const label = { show: true, position: "right", formatter: ({ value }) => short(value) };
  return chart("The objective by its parts", 50 + parts.length * (14 + 20 * series.length), () => ({
    grid: grid({ right: 56, top: series.length > 1 ? 34 : 8 }),
    legend: { show: series.length > 1, top: 0 },
    tooltip: tip(({ name, value }) => `${name}: ${number(value)}`),
    xAxis: valueAxis(),
    yAxis: nameAxis(parts.map(partName), { inverse: true }),
    series: series.map(([name, values]) => ({ name, type: "bar", label, data: parts.map((part) => values[part] ?? 0) })),
  }));
}
