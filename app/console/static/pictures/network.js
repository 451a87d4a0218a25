// A network's plan: flows, trips, resources, demand, cost and capacity use.

import { breakdownChart, chart, grid, nameAxis, tip, valueAxis } from "../charts.js";
import { card, field, fill, h, select } from "../dom.js";
import { laneName, number, percent, title } from "../format.js";
import { records } from "../table.js";
import { demandCard } from "./demand.js";
import { flowsCard } from "./flows.js";
import { resourcesCard } from "./resources.js";
import { tripsCard } from "./trips.js";

const SITE_LIMITS_SHOWN = 12;
const LANE_LIMITS_SHOWN = 5;

export function picture(instance, { plan, breakdown, explanation }) {
  const periods = instance.periods.map(String);
  return [
    instance.lanes?.length > 0 && flowsCard(instance, periods, plan.shipments),
    tripsCard(periods, plan.trips),
    resourcesCard(instance, periods, plan.utilisation),
    demandCard(instance, periods, plan),
    h("div.columns", {}, card("Cost breakdown", breakdownChart(["Cost", breakdown])), card("Cost by period", costs(periods, explanation))),
    capacitiesCard(periods, plan.utilisation),
    tables(plan),
  ].filter(Boolean);
}

function costs(periods, explanation) {
  return chart("Cost by period", 254, () => ({
    grid: grid(),
    tooltip: tip(({ name, value }) => `${name}: ${number(value)}`),
    xAxis: nameAxis(periods),
    yAxis: valueAxis(),
    series: { type: "bar", data: periods.map((period) => explanation?.cost_by_period[period] ?? 0) },
  }));
}

function limitName({ rule, site, product, origin, destination, mode }) {
  if (rule === "lane_capacity") return laneName({ origin, destination, mode });
  return `${site}: ${{ site_capacity: "storage", inflow_capacity: "inflow", max_stock: `stock of ${product}` }[rule] ?? product}`;
}

function capacitiesCard(periods, utilisation) {
  const limits = new Map();
  for (const row of utilisation.filter(({ rule, share }) => share != null && rule !== "resource_capacity")) {
    const name = limitName(row);
    if (!limits.has(name)) limits.set(name, { name, onLane: row.rule === "lane_capacity", total: 0, rows: [] });
    limits.get(name).total += row.share;
    limits.get(name).rows.push(row);
  }
  if (!limits.size) return null;
  const busiest = (onLanes) => [...limits.values()].filter(({ onLane }) => onLane === onLanes).sort((a, b) => b.total - a.total);
  const shown = [...busiest(false).slice(0, SITE_LIMITS_SHOWN), ...busiest(true).slice(0, LANE_LIMITS_SHOWN)];
  const data = shown.flatMap(({ name, rows }, y) =>
    rows.map((row) => ({
      value: [periods.indexOf(row.period), y, row.share],
      about: `${name}\n${row.period}: ${number(row.used)} of ${number(row.limit)}`,
      label: { color: row.share > 0.7 ? "#fff" : "#1b2430" },
    })),
  );
  const drawn = chart("Capacity use by period", 44 + 26 * shown.length, (width) => ({
    grid: grid({ top: 4, right: 4 }),
    tooltip: tip(({ data }) => data.about),
    visualMap: { show: false, min: 0, max: 1, dimension: 2, inRange: { color: ["#f1f6fc", "#a9c9ee", "#17509a"] } },
    xAxis: nameAxis(periods),
    yAxis: nameAxis(shown.map(({ name }) => name), { inverse: true }, Math.min(260, width / 3)),
    series: {
      type: "heatmap",
      itemStyle: { borderColor: "#fff", borderWidth: 1 },
      label: { show: width / periods.length > 56, fontSize: 11, formatter: ({ value }) => percent(Math.round(100 * value[2]) / 100) },
      data,
    },
  }));
  const which = limits.size > shown.length ? `The busiest sites and lanes, of ${number(limits.size)} limits. ` : "";
  return card("Capacity use", h("p.soft", {}, `${which}The darker, the fuller.`), drawn);
}

function tables(plan) {
  const outlet = h("div");
  const show = () => fill(outlet, records(title(choice.value), plan[choice.value]));
  const choice = select(Object.keys(plan).map((name) => [name, `${title(name)} (${number(plan[name].length)})`]), { onchange: show });
  choice.value = Object.keys(plan).find((name) => plan[name].length) ?? choice.value;
  show();
  return card("The plan", h("div.fields", {}, field("Table", choice)), outlet);
}
