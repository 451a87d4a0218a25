// A schedule: its Gantt chart, its late orders and its timeline.

import { colour, key } from "../../charts.js";
import { button, card, field, figures, fill, h } from "../../dom.js";
import { count, number, percent } from "../../format.js";
import { table } from "../../table.js";
import { gantt } from "../gantt.js";
import { outside, showsShifts } from "./clock.js";
import { routingOf, shopOf } from "./shop.js";

const [FAMILIES_NAMED, DUE_MARKS, NAMES_LISTED] = [16, 150, 6];
const LATE = "#c4160c";
// Without the red, which is for lateness.
const FAMILY_COLOURS = [0, 1, 2, 4, 5, 6, 7, 8, 9].map(colour);
const HINDRANCES = {
  release: "its release",
  predecessor: "a predecessor",
  downtime: "downtime",
  orders_before: "the orders before it",
  own_time: "its own length",
};

export function picture(instance, result) {
  const shop = shopOf(instance, result);
  const { clock, machines, slots, byId, horizon } = shop;
  const names = [...new Set(slots.map(({ family }) => family))].filter((family) => family != null).sort(new Intl.Collator("en", { numeric: true }).compare);
  const families = new Map(names.map((family, index) => [family, FAMILY_COLOURS[index] ?? `hsl(${30 + ((index * 137.5) % 290)}, 45%, ${36 + (index % 3) * 7}%)`]));
  const marks = [["Now", shop.now], ["Available time", shop.limit]];
  const chart = gantt("Gantt chart of the machines", machines.map(({ name }) => name), series(shop, families), marks, clock.isDated(2 * horizon) ? clock : null);

  const found = h("p.soft", { role: "status" });
  const input = h("input", { type: "search" });
  function show(name) {
    const slot = byId.get(name) ?? (name && slots.find(({ order }) => order.toLowerCase().includes(name.toLowerCase())));
    fill(found, slot ? describe(slot, clock).join(" · ") : name && "No order has that id.");
    chart.show(slot ? orderBar(slot, shop, families) : null);
  }
  const finder = h("form.fields", { onsubmit: (event) => (event.preventDefault(), show(input.value)) }, field("Find an order", input), h("button", {}, "Show"));
  const order = ["Order", ({ order: name }) => button(name, () => (show((input.value = name)), chart.scrollIntoView({ block: "center" })), "link")];

  const used = machines.filter(({ timeline }) => timeline.length).length;
  const idle = (instance.machines.length ?? instance.machines) - used;
  const note = [
    `${count(slots.length, "order")} on ${count(used, "machine")}${idle ? `; ${count(idle, "machine")} left free` : ""}.`,
    instance.shifts?.length > 0 && !showsShifts(clock, horizon) && " The plan is too long to draw its shifts.",
  ];
  const unnamed = families.size - FAMILIES_NAMED;
  const colours = key([...[...families].slice(0, FAMILIES_NAMED), ...(unnamed > 0 ? [[`and ${number(unnamed)} more`, "none"]] : [])]);
  return [
    card("Machines", h("p.soft", {}, note), chart, colours, finder, found),
    lateCard(shop, result.explanation ?? {}, order),
    card("Timeline", timeline(shop, order)),
  ];
}

function orderBar(slot, { clock, machines, byId }, families) {
  const { lane, start, end, due } = slot;
  const bar = { lane, start, end, due, label: slot.order, colour: families.get(slot.family), pieces: outside(start, end, machines[lane].pauses) };
  return { ...bar, lines: () => describe(slot, clock), links: () => routingOf(slot, byId) };
}

function series(shop, families) {
  const { machines, slots, horizon, limit } = shop;
  const spans = (name, of) => machines.flatMap((machine, lane) => of(machine).map(([start, end]) => ({ lane, start, end, name })));
  const orders = slots.map((slot) => orderBar(slot, shop, families));
  const marked = (test, more) => orders.flatMap((bar, index) => (test(slots[index]) ? [{ ...bar, label: null, colour: null, ...more?.(slots[index]) }] : []));
  const setups = slots
    .filter(({ setup }) => setup > 0)
    .map(({ lane, order, setup, start: ready, setup_start: start = ready - setup, setup_end: end = ready }) => {
      return { lane, start, end, name: `Set-up for ${order}`, pieces: outside(start, end, machines[lane].pauses) };
    });
  const isDue = ({ due }) => due != null && due >= 0 && due <= horizon;
  const dues = slots.filter(isDue).length > DUE_MARKS ? [] : marked(isDue, ({ due, lateness }) => ({ start: due, end: due, colour: lateness ? LATE : null }));
  return [
    { name: "Off shift", colour: "#e6eaef", band: [0, 1], bars: spans("Off shift", (machine) => machine.offShift) },
    { name: "Down", colour: "#f3d9a4", band: [0, 1], bars: spans("Down", (machine) => machine.down) },
    { name: "Free time", colour: "#d5eadd", bars: limit == null ? [] : spans("Free time", ({ load, pauses }) => outside(load, horizon, pauses)) },
    { name: "Set-up", colour: "#2b3440", bars: setups },
    { name: families.size > 1 ? "Order, by family" : "Order", colour: colour(0), bars: orders },
    { name: "Pinned", colour: "#d81b9a", band: [0.06, 0.16], bars: marked(({ pinned }) => pinned) },
    { name: "Late", colour: LATE, band: [0.84, 0.97], bars: marked(({ lateness }) => lateness > 0) },
    { name: "Due", colour: "#566273", isMark: true, bars: dues },
  ].filter(({ bars }) => bars.length);
}

function describe(slot, { at, length }) {
  const listed = (names) => names.slice(0, NAMES_LISTED).join(", ") + (names.length > NAMES_LISTED ? ` and ${number(names.length - NAMES_LISTED)} more` : "");
  return [
    slot.family == null ? slot.order : `${slot.order} (${slot.family})`,
    `${slot.machine}${slot.pinned ? ", pinned" : ""}: ${at(slot.start)} to ${at(slot.end)}`,
    slot.setup > 0 && `Set-up ${length(slot.setup)}`,
    slot.release != null && `Released ${at(slot.release)}`,
    slot.due != null && `Due ${at(slot.due)}`,
    slot.deadline != null && `Deadline ${at(slot.deadline)}`,
    slot.lateness > 0 && `Late by ${length(slot.lateness)}, held by ${HINDRANCES[slot.held_by]}`,
    slot.after.length > 0 && `After ${listed(slot.after)}`,
    slot.next.length > 0 && `Before ${listed(slot.next)}`,
  ].filter(Boolean);
}

const moment = (heading, name, clock) => [heading, (slot) => (slot[name] == null ? "" : clock.at(slot[name])), true];

function lateCard({ clock, slots }, explanation, order) {
  if (explanation.on_time_rate == null) return null;
  const late = slots.filter(({ lateness }) => lateness > 0).sort((a, b) => b.lateness - a.lateness);
  const columns = [order, "machine", moment("Due", "due", clock), moment("Ends", "end", clock), ["Late by", (slot) => clock.length(slot.lateness), true]];
  const why = ["Why", (slot) => slot.reason ?? `Held by ${HINDRANCES[slot.held_by]}.`];
  return card(
    "Late orders",
    figures([["On time", percent(explanation.on_time_rate)], ["Late", count(late.length, "order")], ["Weighted tardiness", number(explanation.tardiness)]]),
    table("Late orders", [...columns, why], late, { none: "Every order is on time." }),
  );
}

function timeline({ clock, slots }, order) {
  const has = (name) => slots.some((slot) => slot[name] != null);
  const times = [["Set-up", (slot) => clock.length(slot.setup), true], moment("Start", "start", clock), moment("End", "end", clock)];
  const due = has("due") ? [moment("Due", "due", clock), ["Late by", (slot) => (slot.lateness ? clock.length(slot.lateness) : ""), true]] : [];
  const pinned = slots.some((slot) => slot.pinned) && ["Pinned", (slot) => (slot.pinned ? "yes" : "")];
  return table("Timeline", ["machine", order, has("family") && "family", ...times, ...due, pinned], slots);
}
