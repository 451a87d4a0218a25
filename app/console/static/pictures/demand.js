// How demand is served: on time, late or not at all.

import { chart, colour, grid, key, nameAxis, tip, valueAxis } from "../charts.js";
import { card, field, figures, fill, h, select } from "../dom.js";
import { number, percent } from "../format.js";
import { table } from "../table.js";

const OUTCOMES = [["On time", colour(2)], ["Late", colour(1)], ["Short", colour(3)]];

export function demandCard(instance, periods, { late = [], shortages }) {
  const mayWait = instance.backlog_cost != null || instance.demand.some((row) => row.backlog_cost != null);
  if (!mayWait && !shortages.length) return null;
  const places = new Map(periods.map((period, place) => [period, place]));
  const choice = (name, all) => select([["", all], ...[...new Set(instance.demand.map((row) => String(row[name])))].sort()], { onchange: show });
  const [site, product, outlet] = [choice("site", "All sites"), choice("product", "All products"), h("div")];
  const chosen = (rows) => rows.filter((row) => (!site.value || String(row.site) === site.value) && (!product.value || String(row.product) === product.value));

  function byPeriod(rows) {
    const totals = periods.map(() => 0);
    for (const { period, quantity } of chosen(rows)) totals[places.get(String(period))] += quantity;
    return totals;
  }

  function show() {
    const [due, delayed, short] = [instance.demand, late, shortages].map(byPeriod);
    const served = [due.map((quantity, place) => Math.max(0, quantity - delayed[place] - short[place])), delayed, short];
    const [whole, ...totals] = [due, ...served].map((quantities) => quantities.reduce((sum, each) => sum + each, 0));
    const listed = (heading, columns, rows) => rows.length > 0 && h("div", {}, h("h3", {}, heading), table(heading, columns, inOrder(rows), { size: 8 }));
    const [dueIn, wait] = [["Due", (row) => row.period], ["Periods late", (row) => places.get(row.served_period) - places.get(row.period), true]];
    fill(
      outlet,
      figures(OUTCOMES.map(([name], place) => [name, `${number(totals[place])}${whole ? ` (${percent(totals[place] / whole)})` : ""}`])),
      h("p.soft", {}, "Units, by the period in which they are due."),
      key(OUTCOMES),
      servedChart(periods, served),
      listed("Served late", ["site", "product", dueIn, ["Served", (row) => row.served_period], wait, "quantity"], chosen(late)),
      listed("Not served", ["site", "product", dueIn, "quantity"], chosen(shortages)),
    );
  }

  const inOrder = (rows) => rows.sort((a, b) => places.get(a.period) - places.get(b.period) || b.quantity - a.quantity);
  show();
  return card("Demand", h("div.fields", {}, field("Demand at", site), field("Demand for", product)), outlet);
}

function servedChart(periods, served) {
  const about = (place) => [periods[place], ...OUTCOMES.map(([name], outcome) => `${name}: ${number(served[outcome][place])}`)].join("\n");
  return chart("Demand on time, late and short by period", 240, () => ({
    grid: grid(),
    tooltip: tip(([{ dataIndex }]) => about(dataIndex), { trigger: "axis" }),
    xAxis: nameAxis(periods),
    yAxis: valueAxis(),
    series: OUTCOMES.map(([name, color], outcome) => ({ name, color, type: "bar", stack: "due", barMaxWidth: 48, data: served[outcome] })),
  }));
}
