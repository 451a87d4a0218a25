// A Gantt chart with changeovers and free time.

import { colour } from "../charts.js";
import { card, h } from "../dom.js";
import { count } from "../format.js";
import { records } from "../table.js";
import { gantt } from "./gantt.js";

const IDLE_SHOWN = 8;

export function picture(instance, { plan }) {
  const familyOf = new Map(instance.orders.map((order) => [String(order.id), order.family]));
  const families = new Map([...new Set(familyOf.values())].map((family, index) => [family, colour(index)]));
  const idle = instance.machines - plan.machines.length;
  const machines = [...plan.machines, ...Array(Math.min(idle, IDLE_SHOWN)).fill({ load: 0, timeline: [] })];
  const slots = machines.flatMap(({ timeline }, lane) => timeline.map((slot) => ({ lane, ...slot })));
  const busiest = Math.max(...machines.map(({ load }) => load));
  // Beside a limit that is in effect none, the orders would be too thin to see.
  const horizon = busiest ? Math.min(instance.available_time, 4 * busiest) : instance.available_time;

  const orders = slots.map((slot) => {
    const family = familyOf.get(slot.order);
    return { ...slot, label: slot.order, name: family == null ? slot.order : `${slot.order} (${family})`, colour: families.get(family) };
  });
  const changeovers = slots
    .filter(({ setup }) => setup > 0)
    .map(({ lane, start, setup, order }) => ({ lane, start: start - setup, end: start, name: `Changeover to ${order}` }));
  const free = machines.map(({ load }, lane) => ({ lane, start: load, end: horizon, name: "Free time" })).filter((bar) => bar.end > bar.start);
  const series = [
    { name: families.size > 1 ? "Order, by family" : "Order", colour: colour(0), bars: orders },
    { name: "Changeover", colour: "#2b3440", bars: changeovers },
    { name: "Free time", colour: "#d5eadd", bars: free },
  ];
  const lanes = machines.map((_, lane) => `Machine ${lane + 1}`);
  const note = `${count(slots.length, "order")} on ${count(plan.machines.length, "machine")}${idle ? `; ${count(idle, "machine")} left free` : ""}.`;
  return [
    card("Machines", h("p.soft", {}, note), gantt("Gantt chart of the machines", lanes, series)),
    card("Timeline", records("Timeline", slots.map(({ lane, ...slot }) => ({ machine: lane + 1, ...slot })))),
  ];
}
