// Two jobs side by side.

import { get, path } from "../api.js";
import { breakdownChart } from "../charts.js";
import { badge, card, empty, fill, h, heading, link, notice } from "../dom.js";
import { number, partName, percent, signed, time, title } from "../format.js";
import { records, table } from "../table.js";
import { readResult } from "./large-plan.js";

// For each kind: its decisions, as pairs of what is decided and how.
const DECISIONS = {
  network: (plan) =>
    ["production", "shipments", "shortages", "late"].flatMap((name) =>
      (plan[name] ?? []).map(({ quantity, recipe, served_period: served, ...key }) => {
        const how = served ? `, served in ${served}` : recipe && recipe !== "default" ? `, recipe ${recipe}` : "";
        return [`${title(name)}: ${Object.values(key).join(", ")}${how}`, number(quantity)];
      }),
    ),
  schedule: (plan) =>
    plan.machines.flatMap(({ id, orders }) => {
      // Machines that are only counted are mostly alike, so their numbers would be noise.
      const where = /^\d*$/.test(id ?? "") ? "" : ` on ${id}`;
      return orders.map((order, at) => [`Order ${order}`, (at ? `after ${orders[at - 1]}` : "first") + where]);
    }),
  delivery: (plan) => [
    ["Sequence", plan.sequence.join(", ")],
    ...plan.routes.flatMap(({ customers }) => customers.map((name, at) => [`Customer ${name}`, at ? `after ${customers[at - 1]}` : "first"])),
  ],
};

export async function compareView(root, signal, ...ids) {
  const read = async (id) => ({ job: await get(path("jobs", id), signal), ...(await readResult(id, signal)) });
  const [a, b] = await Promise.all(ids.map(read));
  const text = (name, value) => ({ name, a: value(a), b: value(b) });
  const amount = (name, value) => ({ ...text(name, (side) => number(value(side))), change: value(a) == null || value(b) == null ? "" : signed(value(b) - value(a)) });
  const parts = Object.keys({ ...a.breakdown, ...b.breakdown }).filter((part) => a.breakdown?.[part] || b.breakdown?.[part]);
  const rows = [
    text("Job", ({ job }) => link(time(job.created_at), "jobs", job.id)),
    text("Method", ({ method }) => method),
    text("Outcome", ({ outcome }) => badge(outcome)),
    amount("Objective", ({ objective }) => objective),
    ...parts.map((part) => amount(`· ${partName(part)}`, ({ breakdown }) => breakdown?.[part])),
    amount("Proved bound", ({ bound }) => bound),
    text("Gap", ({ gap }) => percent(gap)),
    amount("Seconds", ({ seconds }) => seconds),
  ];
  const columns = [["Figure", (row) => row.name], ["A", (row) => row.a, true], ["B", (row) => row.b, true], ["B − A", (row) => row.change, true]];
  const comparable = a.breakdown && b.breakdown && a.job.kind === b.job.kind;
  fill(
    root,
    heading("Compare two jobs"),
    a.job.instance_id !== b.job.instance_id && notice("warn", "These jobs are on separately stored instances, which may differ."),
    card("Figures", table("Figures", columns, rows, { size: 50 })),
    comparable && card("Breakdown", breakdownChart(["A", a.breakdown], ["B", b.breakdown])),
    comparable && DECISIONS[a.job.kind] && card("Decisions that differ", differences(DECISIONS[a.job.kind], a.plan, b.plan)),
  );
}

function differences(decisions, ...plans) {
  if (!plans.every(Boolean)) return empty("These plans are too large to compare row by row here.");
  const [a, b] = plans.map((plan) => new Map(decisions(plan)));
  const differing = [...new Set([...a.keys(), ...b.keys()])].filter((key) => a.get(key) !== b.get(key));
  return records("Differences", differing.map((decision) => ({ decision, a: a.get(decision), b: b.get(decision) })), { none: "The plans are the same." });
}
