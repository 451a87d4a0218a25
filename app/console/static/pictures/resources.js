// The load of lines, crews and tools against their capacity.

import { chart, colour, grid, key, nameAxis, tip, valueAxis } from "../charts.js";
import { button, card, figures, fill, h } from "../dom.js";
import { number, percent } from "../format.js";
import { table } from "../table.js";

const RESOURCES_SHOWN = 20;
const FULL = 0.995;
const SHADES = { used: "#cfe0f5", full: "#17509a", overtime: "#f5b971", down: "#d5d9df" };

const sum = (loads, name) => loads.reduce((total, load) => total + (load[name] ?? 0), 0);
const whole = (share) => percent(Math.round(100 * share) / 100);

export function resourcesCard(instance, periods, utilisation) {
  const resources = loadsOf(instance, periods, utilisation);
  if (!resources.length) return null;
  const outlet = h("div");
  const show = (resource) => fill(outlet, h("h3", {}, `Load of ${resource.id}`), loadChart(resource, periods));
  const pick = (resource) => button(resource.id, () => (show(resource), outlet.scrollIntoView({ block: "nearest" })), "link");
  const columns = [
    ["Resource", pick],
    ["Load", ({ share }) => (share == null ? "–" : whole(share)), true],
    ["Overtime", ({ overtime }) => (overtime ? number(overtime) : ""), true],
    ...periods.map((period, place) => [period, (resource) => cell(resource.loads[place]), true]),
  ];
  const busiest = resources.reduce((most, each) => (each.share > most.share ? each : most));
  show(resources[0]);
  return card(
    "Resources",
    figures([
      ["Highest load", busiest.share == null ? "–" : `${busiest.id}, ${whole(busiest.share)}`],
      ["Overtime in all", number(sum(resources, "overtime"))],
      ["Resources with overtime", `${number(resources.filter(({ overtime }) => overtime).length)} of ${number(resources.length)}`],
    ]),
    h("p.soft", {}, "Time used, set-ups included, in per cent of capacity. Choose a resource for its chart."),
    key([["Time to spare", SHADES.used], ["Full", SHADES.full], ["Overtime (+)", SHADES.overtime], ["Down", SHADES.down]]),
    h("div.loads", {}, table("Load of resources", columns, resources, { size: RESOURCES_SHOWN })),
    outlet,
  );
}

// Those that have a capacity, the busiest first. Capacities come from the instance, since a result leaves out idle periods.
function loadsOf(instance, periods, utilisation) {
  const rows = instance.resources ?? [];
  const places = new Map(periods.map((period, place) => [period, place]));
  const blank = ({ capacity, max_overtime }) => periods.map((period) => ({ period, capacity, max_overtime, used: 0, overtime: 0 }));
  const loads = new Map(rows.filter((row) => row.period == null).map((row) => [String(row.id), blank(row)]));
  for (const row of rows.filter(({ period }) => period != null)) {
    const load = loads.get(String(row.id))[places.get(String(row.period))];
    for (const name of ["capacity", "max_overtime"]) load[name] = row[name] ?? load[name];
  }
  for (const { rule, resource, period, used, overtime } of utilisation) {
    if (rule === "resource_capacity") Object.assign(loads.get(resource)[places.get(period)], { used, overtime: overtime ?? 0 });
  }
  return [...loads]
    .filter(([, each]) => each.some(({ capacity }) => capacity != null))
    .map(([id, each]) => ({ id, loads: each, overtime: sum(each, "overtime"), share: sum(each, "capacity") ? sum(each, "used") / sum(each, "capacity") : null }))
    .sort((a, b) => b.share - a.share);
}

function about({ period, used, capacity, overtime, max_overtime }) {
  if (capacity == null) return `${period}: no limit`;
  return `${period}: ${number(used)} of ${number(capacity)}${max_overtime ? `\nOvertime: ${number(overtime)} of ${number(max_overtime)}` : ""}`;
}

function cell(load) {
  const { used, capacity, overtime } = load;
  const share = capacity ? String(Math.round((100 * used) / capacity)) : "";
  const [state, text] = overtime ? ["overtime", `${share}+`] : capacity === 0 ? ["down", "×"] : !used ? ["idle", capacity ? "0" : "–"] : [used >= FULL * capacity ? "full" : "used", share];
  const element = h(`span.load.${state}`, { title: about(load) }, text);
  element.style.background = SHADES[state] ?? "";
  return element;
}

function loadChart({ id, loads }, periods) {
  const bars = (name, color, value) => ({ name, color, type: "bar", stack: "used", barMaxWidth: 48, data: loads.map(value) });
  // A stroke across each period: a line through their middles would put a stop half into its neighbours.
  const level = (name, color, value) => ({ name, color, type: "scatter", symbol: "rect", z: 3, itemStyle: { opacity: 1 }, data: loads.map(value) });
  const allowed = ({ capacity, max_overtime }) => (capacity != null && max_overtime ? capacity + max_overtime : null);
  const series = [bars("Regular time", colour(0), ({ used, overtime }) => used - overtime), level("Capacity", "#1b2430", ({ capacity }) => capacity)];
  if (loads.some(allowed)) series.push(bars("Overtime", colour(1), ({ overtime }) => overtime), level("Limit with overtime", colour(3), allowed));
  const drawn = chart(`Load against capacity: ${id}`, 240, (width) => ({
    grid: grid(),
    tooltip: tip(([{ dataIndex }]) => about(loads[dataIndex]), { trigger: "axis" }),
    xAxis: nameAxis(periods),
    yAxis: valueAxis(),
    series: series.map((each) => ({ ...each, symbolSize: [(0.9 * (width - 60)) / periods.length, 2] })),
  }));
  return [key(series.map(({ name, color }) => [name, color])), drawn];
}
