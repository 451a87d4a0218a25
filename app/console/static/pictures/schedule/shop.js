// A plan with what its instance says of each machine and order.

import { clockOf, merged, offShift } from "./clock.js";

const IDLE_SHOWN = 8;

function grouped(rows, keyOf) {
  const groups = new Map();
  for (const row of rows ?? []) {
    const key = keyOf(row);
    if (groups.has(key)) groups.get(key).push(row);
    else groups.set(key, [row]);
  }
  return groups;
}

function machinesOf({ machines }, plan) {
  const used = new Map(plan.machines.map((machine, index) => [machine.id ?? `${index + 1}`, machine]));
  const described = (id, name, more) => ({ ...more, load: 0, timeline: [], ...used.get(id), id, name });
  if (Array.isArray(machines)) return machines.map((machine) => described(`${machine.id}`, `${machine.id}`, machine));
  const ids = new Set(used.keys());
  for (let id = 1; id <= machines && ids.size < used.size + IDLE_SHOWN; id++) ids.add(`${id}`);
  return [...ids].sort((a, b) => a - b).map((id) => described(id, `Machine ${id}`));
}

export function shopOf(instance, { plan, explanation }) {
  const clock = clockOf(instance);
  const machines = machinesOf(instance, plan);
  const given = new Map(instance.orders.map((order) => [`${order.id}`, order]));
  const pinned = new Set(instance.pinned?.map(({ order }) => `${order}`));
  const reasons = new Map(explanation?.late_orders?.map(({ order, message }) => [order, message]));
  const slots = machines.flatMap(({ name, timeline }, lane) =>
    timeline.map((slot) => {
      const { family, after, release_time: release, deadline } = given.get(slot.order);
      const known = { family: family == null ? null : `${family}`, release: clock.earliest(release), deadline: clock.latest(deadline) };
      return { ...slot, ...known, lane, machine: name, after: (after ?? []).map(String), pinned: pinned.has(slot.order), reason: reasons.get(slot.order) };
    }),
  );
  const byId = new Map(slots.map((slot) => [slot.order, slot]));
  const links = grouped(slots.flatMap((slot) => slot.after.map((name) => [byId.get(name), slot])), ([before]) => before);
  for (const slot of slots) slot.next = (links.get(slot) ?? []).map(([, next]) => next.order);

  const [busiest, limit] = [machines.reduce((most, { load }) => Math.max(most, load), 0), clock.latest(instance.available_time)];
  // Beside a limit that is in effect none, the orders would be too thin to see.
  const horizon = limit == null ? busiest : busiest ? Math.min(limit, 4 * busiest) : limit;
  const [shifts, downtime] = [instance.shifts, instance.downtime].map((rows) => grouped(rows, ({ machine }) => (machine == null ? null : `${machine}`)));
  for (const machine of machines) {
    const own = (groups) => [...(groups.get(null) ?? []), ...(groups.get(machine.id) ?? [])];
    const stops = [[0, clock.earliest(machine.available_from) ?? 0], ...own(downtime).map(({ start, end }) => [clock.earliest(start), clock.latest(end)])];
    machine.down = merged(stops.map(([start, end]) => [Math.max(start, 0), Math.min(end, horizon)]));
    machine.offShift = offShift(own(shifts), clock, horizon);
    machine.pauses = merged([...machine.down, ...machine.offShift]);
  }
  return { clock, machines, slots, byId, horizon, limit, now: clock.earliest(instance.now) };
}

// The links, as pairs of slots, to all that an order waits for and all that wait for it.
export function routingOf(slot, byId, most = 200) {
  return ["after", "next"].flatMap((way) => {
    const [reached, links] = [new Set([slot]), []];
    for (const from of reached) {
      for (const to of from[way].slice(0, most - links.length).map((name) => byId.get(name))) {
        reached.add(to);
        links.push(way === "next" ? [from, to] : [to, from]);
      }
    }
    return links;
  });
}
