// A plan too large for a browser to hold: the service pages and filters its tables.

import { get, path } from "../api.js";
import { breakdownChart } from "../charts.js";
import { acting, button, card, failure, field, fill, h, loading, select } from "../dom.js";
import { number, title } from "../format.js";
import { records } from "../table.js";
import { bindingCard } from "./findings.js";

const LARGE_BYTES = 30e6;
const PAGE_ROWS = 25;

// A large result comes as its summary, which has `plan_bytes` in place of `plan`.
export async function readResult(id, signal) {
  const summary = await get(path("jobs", id, "result", "summary"), signal);
  return summary.plan_bytes > LARGE_BYTES ? summary : get(path("jobs", id, "result"), signal);
}

export function largePlan(id, summary, signal) {
  const browser = h("div", {}, loading("Opening the plan…"));
  get(path("jobs", id, "result", "tables"), signal).then(
    ({ items }) => fill(browser, tables(id, items, signal)),
    (error) => error.name !== "AbortError" && fill(browser, failure(error)),
  );
  return [
    card("Tables", h("p.soft", {}, "This plan is too large to draw. Filter its tables by exact ids, or download it."), browser),
    card("Breakdown", breakdownChart(["Cost", summary.breakdown])),
    bindingCard(summary.explanation ?? {}),
  ];
}

function tables(id, offered, signal) {
  const [outlet, rows, position] = [h("div"), h("div"), h("span.soft", { role: "status" })];
  const inputs = Object.fromEntries(["site", "product", "period"].map((name) => [name, h("input", { type: "search" })]));
  const choice = select(offered.map((table) => [table.name, `${title(table.name)} (${number(table.rows)})`]), { onchange: () => form.requestSubmit() });
  let asked, cursors, next, latest;

  async function show(trail) {
    const query = new URLSearchParams({ ...asked.filters, limit: PAGE_ROWS, ...(trail.length && { cursor: trail.at(-1) }) });
    const request = (latest = get(`${path("jobs", id, "result", "tables", asked.table)}?${query}`, signal));
    const page = await request;
    if (request !== latest) return;
    [cursors, next] = [trail, page.next_cursor];
    const first = PAGE_ROWS * trail.length;
    fill(rows, records(asked.table, page.items, { size: PAGE_ROWS, none: "No rows." }));
    fill(position, page.total > 0 && `${number(first + 1)}–${number(first + page.items.length)} of ${number(page.total)}`);
  }

  function search(event) {
    event?.preventDefault();
    const table = offered.find(({ name }) => name === choice.value);
    for (const [name, input] of Object.entries(inputs)) input.disabled = !table.filters.includes(name);
    const given = table.filters.map((name) => [name, inputs[name].value]).filter(([, value]) => value);
    [asked, cursors, next] = [{ table: table.name, filters: Object.fromEntries(given) }, [], null];
    fill(outlet);
    show([]).catch((error) => error.name !== "AbortError" && fill(outlet, failure(error)));
  }

  const filters = Object.entries(inputs).map(([name, input]) => field(title(name), input));
  const form = h("form", { onsubmit: search }, h("div.fields", {}, field("Table", choice), filters), h("button", {}, "Show"));
  const previous = button("Previous", acting(outlet, () => show(cursors.slice(0, -1))));
  const following = button("Next", acting(outlet, () => next && show([...cursors, next])));
  search();
  return h("div.stack", {}, form, outlet, rows, h("div.row.spread.pager", {}, position, h("div.row", {}, previous, following)));
}
