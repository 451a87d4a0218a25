// What a chain's views share: changed rows, and messages.

import { badge, empty, h } from "../dom.js";
import { number, plain, signed, time, title } from "../format.js";
import { table } from "../table.js";

export function changeTables(changes) {
  const section = (name, keys, ...details) => {
    const columns = [...keys, "product", "period", ...details, "before", "after", ["Change", (row) => signed(row.after - row.before), true]];
    return changes[name].length > 0 && [h("h3", {}, `${title(name)} (${number(changes[name].length)})`), table(`Changed ${name}`, columns, changes[name], { size: 8 })];
  };
  if (!changes.rows) return empty("No row of the plan changed.");
  const hasRecipes = changes.production.some(({ recipe }) => recipe && recipe !== "default");
  return [
    section("production", ["site"], hasRecipes && "recipe"),
    section("shipments", ["origin", "destination", "mode"]),
    section("late", ["site"], "served_period"),
    section("shortages", ["site"]),
  ];
}

export function contentText({ type, job_id: _, ...fields }) {
  if (type === "answer") return fields.reason ?? (fields.replans ? "Applied; the plan will be revised" : "Recorded; the plan is not affected");
  const given = Object.entries(fields).filter(([, value]) => value != null && value.length !== 0);
  return given.length ? `${title(type)} (${plain(Object.fromEntries(given))})` : title(type);
}

export function messageTable(messages) {
  const columns = [
    "id",
    "sender",
    "receiver",
    ["Act", (message) => badge(message.performative)],
    ["Content", (message) => message.text],
    ["Answers", (message) => message.in_reply_to, true],
    ["Time", (message) => time(message.created_at)],
  ];
  const rows = messages.map((message) => ({ ...message, text: contentText(message.content) }));
  return table("Messages", columns, rows, { none: "No messages yet." });
}
