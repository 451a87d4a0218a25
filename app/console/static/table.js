// Tables that show one page at a time, however many rows there are.

import { button, empty, fill, h } from "./dom.js";
import { number, plain, title } from "./format.js";

const SHORT_TEXT = 28;

// Each column is a field's name, or [heading, row => content, isNumeric].
export function table(name, given, rows, { none = "None.", size = 15 } = {}) {
  if (!rows.length) return empty(none);
  const byName = (key) => [title(key), (row) => plain(row[key]), rows.some((row) => typeof row[key] === "number")];
  const columns = given.filter(Boolean).map((column) => (Array.isArray(column) ? column : byName(column)));
  const cell = (tag, numeric, content) => h(numeric ? `${tag}.number` : tag, tag === "th" ? { scope: "col" } : {}, content);
  const body = h("tbody");
  const position = h("span.soft", { role: "status" });
  let matching = rows;
  let first = 0;

  function show(start) {
    first = Math.max(0, Math.min(start, size * Math.floor((matching.length - 1) / size)));
    const page = matching.slice(first, first + size);
    fill(body, page.map((row) => h("tr", {}, columns.map(([, content, numeric]) => cell("td", numeric, content(row))))));
    for (const each of body.querySelectorAll("td")) each.classList.toggle("prose", each.textContent.length > SHORT_TEXT);
    fill(position, page.length ? `${number(first + 1)}–${number(first + page.length)} of ${number(matching.length)}` : "No match");
  }

  function search({ target }) {
    const words = target.value.toLowerCase().split(/\s+/).filter(Boolean);
    const has = (row, word) => Object.values(row).some((value) => typeof value === "string" && value.toLowerCase().includes(word));
    matching = rows.filter((row) => words.every((word) => has(row, word)));
    show(0);
  }

  show(0);
  const head = h("thead", {}, h("tr", {}, columns.map(([text, , numeric]) => cell("th", numeric, text))));
  const pager = h(
    "div.row.spread.pager",
    {},
    h("input", { type: "search", placeholder: "Filter", "aria-label": `Filter ${name}`, oninput: search }),
    h("div.row", {}, position, button("Previous", () => show(first - size)), button("Next", () => show(first + size))),
  );
  const grid = h("div.scroll", { tabindex: 0, role: "region", "aria-label": name }, h("table", {}, head, body));
  return h("div", {}, grid, rows.length > size && pager);
}

// A column for each single value in the rows.
export function records(name, rows, options) {
  const keys = new Set();
  for (const row of rows) for (const key in row) if (!Array.isArray(row[key])) keys.add(key);
  return table(name, [...keys], rows, options);
}
