// An instance's times, read as the service reads them. Dates are shown on the clock of its `start`, not the browser's.

import { number } from "../../format.js";

const DAY = 86_400_000;
const UNITS = { seconds: [1000, "s"], minutes: [60_000, "min"], hours: [3_600_000, "h"] };
const DAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const ISO = /^(\d{4}-\d\d-\d\d)(?:.(\d\d):?(\d\d)?:?(\d\d(?:[.,]\d+)?)?\s?(Z|[+-]\d\d)?:?(\d\d)?)?/;
const SHOWN = new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });
const LAST_DATE = Date.UTC(9999, 0);
const MOST_WEEKS = 60;

const milliseconds = (hours = 0, minutes = 0, seconds = 0) => 1000 * (3600 * hours + 60 * minutes + Number(seconds));

function parse(text) {
  const [, day, hours, minutes, seconds, zone, zoneMinutes] = ISO.exec(text);
  const offset = zone && (zone === "Z" ? 0 : (zone[0] === "-" ? -1 : 1) * milliseconds(zone.slice(1), zoneMinutes));
  return { wall: Date.parse(day) + milliseconds(hours, minutes, seconds?.replace(",", ".")), offset };
}

export function clockOf({ start, time_unit: given }) {
  const [unit, symbol] = UNITS[given ?? "minutes"];
  const zero = start ? parse(start) : null;
  const wall = (time) => zero.wall + time * unit;
  const isDated = (time) => zero != null && wall(time) < LAST_DATE;

  function earliest(moment) {
    if (typeof moment !== "string") return moment ?? null;
    const { wall: at, offset } = parse(moment);
    return (at - zero.wall - (offset == null ? 0 : offset - zero.offset)) / unit;
  }

  return {
    unit,
    wall,
    isDated,
    earliest,
    latest: (moment) => (typeof moment === "string" && moment.length === 10 ? earliest(moment) + DAY / unit : earliest(moment)),
    at: (time) => (isDated(time) ? SHOWN.format(wall(time)) : number(time)),
    length: (time) => number(time) + (start || given ? ` ${symbol}` : ""),
  };
}

function weekdays(given) {
  if (given == null) return [...DAYS.keys()];
  const day = (text) => DAYS.findIndex((name, index) => text === `${index + 1}` || name.startsWith(text));
  const spans = [given].flat().join(" ").toLowerCase().replace(/ ?[-–] ?/g, "-").match(/[^\s,;]+/g);
  return spans.flatMap((span) => {
    const [first, last = first] = span.split("-").map(day);
    return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, step) => (first + step) % 7);
  });
}

// Spans are pairs of a start and an end. These come back apart and in order.
export function merged(spans) {
  const apart = [];
  for (const [start, end] of spans.filter(([a, b]) => b > a).sort(([a], [b]) => a - b)) {
    if (apart.length && start <= apart.at(-1)[1]) apart.at(-1)[1] = Math.max(end, apart.at(-1)[1]);
    else apart.push([start, end]);
  }
  return apart;
}

// What is left of a span outside `taken`, which is merged.
export function outside(start, end, taken) {
  const left = [];
  for (const [from, to] of taken) {
    if (from >= end) break;
    if (from > start) left.push([start, from]);
    start = Math.max(start, to);
  }
  return start < end ? [...left, [start, end]] : left;
}

export const showsShifts = (clock, horizon) => horizon * clock.unit <= MOST_WEEKS * 7 * DAY;

export function offShift(shifts, clock, horizon) {
  if (!shifts.length || !showsShifts(clock, horizon)) return [];
  const zero = clock.wall(0);
  const worked = [];
  for (const shift of shifts) {
    const [from, to] = [shift.from, shift.to].map((text) => milliseconds(...text.split(":")));
    const [days, length] = [weekdays(shift.days), (to - from + DAY) % DAY || DAY];
    for (let day = DAY * (Math.floor(zero / DAY) - 2); day < clock.wall(horizon); day += DAY) {
      if (days.includes((new Date(day).getUTCDay() + 6) % 7)) worked.push([day + from, day + from + length].map((at) => (at - zero) / clock.unit));
    }
  }
  return outside(0, horizon, merged(worked));
}
