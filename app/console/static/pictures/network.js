// Flows by period, capacity use, and cost.

import { breakdownChart, chart, colour, grid, nameAxis, tip, valueAxis } from "../charts.js";
import { card, empty, field, fill, h, select } from "../dom.js";
import { number, percent, title } from "../format.js";
import { records } from "../table.js";

const TYPES = ["supplier", "plant", "dc", "retailer"];
const SITES_SHOWN = 14;
const SITE_LIMITS_SHOWN = 12;
const LANE_LIMITS_SHOWN = 5;

export function picture(instance, { plan, breakdown, explanation }) {
  const periods = instance.periods.map(String);
  return [
    flows(instance, periods, plan.shipments),
    h("div.columns", {}, card("Cost breakdown", breakdownChart(["Cost", breakdown])), card("Cost by period", costs(periods, explanation))),
    card("Capacity use", capacities(periods, plan.utilisation)),
    tables(plan),
  ];
}

function flows(instance, periods, shipments) {
  const depths = new Map(instance.sites.filter((site) => site.period == null).map((site) => [String(site.id), TYPES.indexOf(site.type)]));
  const products = [...new Set(shipments.map((row) => row.product))].sort();
  const outlet = h("div");
  const period = select([["", "All periods"], ...periods], { onchange: show });
  const product = select([["", "All products"], ...products], { onchange: show });

  function show() {
    const chosen = shipments.filter((row) => (!period.value || row.period === period.value) && (!product.value || row.product === product.value));
    fill(outlet, chosen.length ? sankey(chosen, depths) : empty("Nothing is shipped."));
  }

  show();
  return card("Flows", h("div.fields", {}, field("Period of departure", period), field("Product", product)), outlet);
}

// The smaller sites of each type are drawn as one.
function sankey(shipments, depths) {
  const volumes = new Map();
  for (const { origin, destination, quantity } of shipments) {
    for (const site of [origin, destination]) volumes.set(site, (volumes.get(site) ?? 0) + quantity);
  }
  const used = TYPES.map((_, depth) => [...volumes.keys()].filter((site) => depths.get(site) === depth).sort((a, b) => volumes.get(b) - volumes.get(a)));
  const nodes = [];
  const nodeOf = new Map();
  used.filter((sites) => sites.length).forEach((sites, depth, columns) => {
    const type = depths.get(sites[0]);
    const label = { position: depth === columns.length - 1 ? "left" : "right" };
    sites.forEach((site, rank) => {
      const grouped = sites.length > SITES_SHOWN && rank >= SITES_SHOWN - 1;
      const text = grouped ? `${sites.length - SITES_SHOWN + 1} other ${TYPES[type]}s` : site;
      if (rank < SITES_SHOWN) nodes.push({ name: String(nodes.length), text, type, depth, label, itemStyle: { color: colour(type) } });
      nodeOf.set(site, nodes.at(-1));
    });
  });
  const links = new Map();
  for (const { origin, destination, quantity } of shipments) {
    const [from, to] = [nodeOf.get(origin), nodeOf.get(destination)];
    const key = `${from.name} ${to.name}`;
    if (!links.has(key)) links.set(key, { source: from.name, target: to.name, text: `${from.text} → ${to.text}`, value: 0 });
    links.get(key).value += quantity;
  }
  const tallest = Math.min(SITES_SHOWN, Math.max(...used.map((sites) => sites.length)));
  const drawn = chart("Flows between sites", Math.max(240, 120 + 26 * tallest), (width) => ({
    tooltip: tip(({ data, value }) => `${data.text}\n${number(value)} units`),
    series: {
      type: "sankey",
      ...{ left: 0, right: 0, top: 8, bottom: 8, nodeWidth: 12, nodeGap: 13, draggable: false },
      label: { formatter: ({ data }) => data.text, width: width / 6, overflow: "truncate", fontSize: width < 500 ? 10 : 12 },
      lineStyle: { color: "source", opacity: 0.25 },
      emphasis: { focus: "adjacency" },
      data: nodes,
      links: [...links.values()],
    },
  }));
  const columns = TYPES.filter((_, depth) => used[depth].length).map((type) => h("span", {}, `${title(type)}s`));
  return [h("div.row.spread.soft", {}, columns), drawn];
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
  if (rule === "lane_capacity") return `${origin} → ${destination}${mode === "default" ? "" : ` (${mode})`}`;
  return `${site}: ${{ site_capacity: "storage", inflow_capacity: "inflow" }[rule] ?? product}`;
}

function capacities(periods, utilisation) {
  const limits = new Map();
  for (const row of utilisation.filter(({ share }) => share != null)) {
    const name = limitName(row);
    if (!limits.has(name)) limits.set(name, { name, onLane: row.rule === "lane_capacity", total: 0, rows: [] });
    limits.get(name).total += row.share;
    limits.get(name).rows.push(row);
  }
  if (!limits.size) return empty("This plan uses no capacity that has a limit.");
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
  return [h("p.soft", {}, `${which}The darker, the fuller.`), drawn];
}

function tables(plan) {
  const outlet = h("div");
  const show = () => fill(outlet, records(title(choice.value), plan[choice.value]));
  const choice = select(Object.keys(plan).map((name) => [name, `${title(name)} (${number(plan[name].length)})`]), { onchange: show });
  show();
  return card("The plan", h("div.fields", {}, field("Table", choice)), outlet);
}
