// Trips by lane and period, and how full they are.

import { chart, colour, grid, key, nameAxis, tip, valueAxis } from "../charts.js";
import { card, field, figures, fill, h, select } from "../dom.js";
import { laneName, number, percent } from "../format.js";
import { table } from "../table.js";

const KINDS = [["Full", colour(0)], ["Part-loaded", colour(1)], ["Of any size", colour(9)]];
const FULL = 0.995;

const sum = (rows, value) => rows.reduce((total, row) => total + value(row), 0);
const whole = (share) => (share == null ? percent(null) : percent(Math.round(100 * share) / 100));

export function tripsCard(periods, trips = []) {
  if (!trips.length) return null;
  const [origin, outlet] = [select([["", "All sites"], ...[...new Set(trips.map((row) => row.origin))].sort()], { onchange: show }), h("div")];
  const columns = ["lane", "trips", "volume", ["Fill", (lane) => whole(lane.fill), true], "cost"];

  function show() {
    const loads = trips.filter((row) => !origin.value || row.origin === origin.value);
    const all = totals(loads);
    const lanes = [...grouped(loads, (row) => JSON.stringify([row.origin, row.destination, row.mode])).values()];
    const rows = lanes.map((own) => ({ lane: laneName(own[0]), ...totals(own) })).sort((a, b) => b.cost - a.cost);
    fill(
      outlet,
      figures([["Trips", number(all.trips)], ["Mean fill", whole(all.fill)], ["Cost of trips", number(all.cost)]]),
      byPeriod(periods, grouped(loads, (row) => row.period)),
      table("Trips by lane", columns, rows, { size: 8 }),
    );
  }

  show();
  return card("Trips", h("div.fields", {}, field("Trips from", origin)), outlet);
}

function grouped(rows, name) {
  const groups = new Map();
  for (const row of rows) (groups.get(name(row)) ?? groups.set(name(row), []).get(name(row))).push(row);
  return groups;
}

function totals(loads) {
  const limited = loads.filter((row) => row.fill != null);
  const [trips, volume, cost] = ["trips", "volume", "cost"].map((name) => sum(loads, (row) => row[name]));
  return { trips, volume, cost, fill: limited.length ? sum(limited, (row) => row.fill * row.trips) / sum(limited, (row) => row.trips) : null };
}

// A load's trips by KINDS. All but its last are full.
function split({ trips, fill: share }) {
  if (share == null) return [0, 0, trips];
  return share * trips - (trips - 1) >= FULL ? [trips, 0, 0] : [trips - 1, 1, 0];
}

function byPeriod(periods, loads) {
  const series = KINDS.map(([name, color], kind) => ({ name, color, data: periods.map((period) => sum(loads.get(period) ?? [], (row) => split(row)[kind])) }));
  const shown = series.filter(({ data }) => data.some(Boolean));
  const drawn = chart("Trips by period", 200, () => ({
    grid: grid(),
    tooltip: tip(([{ dataIndex }]) => [periods[dataIndex], ...shown.map(({ name, data }) => `${name}: ${number(data[dataIndex])}`)].join("\n"), { trigger: "axis" }),
    xAxis: nameAxis(periods),
    yAxis: valueAxis({ minInterval: 1 }),
    series: shown.map((each) => ({ ...each, type: "bar", stack: "trips", barMaxWidth: 48 })),
  }));
  return h("div", {}, key(shown.map(({ name, color }) => [name, color])), drawn);
}
