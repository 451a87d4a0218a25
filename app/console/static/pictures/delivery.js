// A route map beside the production timeline.

import { chart, colour, tip } from "../charts.js";
import { card, h } from "../dom.js";
import { number } from "../format.js";
import { records, table } from "../table.js";
import { gantt } from "./gantt.js";

const MAP_HEIGHT = 420;

export function picture(instance, { plan }) {
  const routes = plan.routes.filter(({ stops }) => stops.length).map((route, index) => ({ route: index + 1, ...route }));
  const stops = routes.flatMap(({ route, stops }) => stops.map((stop) => ({ route, ...stop })));
  const columns = ["route", "load", "departure", "driving", "back", "customers"];
  return [
    h("div.columns", {}, card("Routes", map(instance, routes, stops)), card("Production and driving", timeline(instance, plan, routes))),
    h("div.columns", {}, card("Vehicles", table("Vehicles", columns, routes, { size: 10 })), card("Stops", records("Stops", stops, { size: 10 }))),
  ];
}

function positions(instance, stops) {
  const squeeze = Math.cos(((instance.customers[0]?.latitude ?? 0) * Math.PI) / 180);
  const at = (place) => (place?.x != null ? [place.x, place.y] : place?.latitude != null ? [place.longitude * squeeze, place.latitude] : null);
  const given = new Map(instance.customers.map((customer) => [String(customer.id), at(customer)]));
  if (at(instance.depot) && [...given.values()].every(Boolean)) return { depot: at(instance.depot), customers: given, real: true };
  const ring = (index) => [Math.cos((2 * Math.PI * index) / stops.length), Math.sin((2 * Math.PI * index) / stops.length)];
  return { depot: [0, 0], customers: new Map(stops.map(({ customer }, index) => [customer, ring(index)])), real: false };
}

function map(instance, routes, stops) {
  const { depot, customers, real } = positions(instance, stops);
  const points = [depot, ...customers.values()];
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis])).map((values) => [Math.min(...values), Math.max(...values)]);
  const few = stops.length <= 30;
  const label = { show: few, position: "top", fontSize: 10, width: 90, overflow: "truncate", formatter: ({ data }) => data.text };
  const describe = ({ customer, route, arrival, lateness }) =>
    `${customer}\nRoute ${route}, arrives at ${number(arrival)}${lateness > 0 ? `, ${number(lateness)} late` : ""}`;
  const marker = (stop) => ({
    value: customers.get(stop.customer),
    text: stop.customer,
    about: describe(stop),
    symbol: stop.lateness > 0 ? "triangle" : "circle",
    itemStyle: { color: colour(stop.route - 1), opacity: 1 },
  });
  const paths = routes.map(({ route, customers: names }) => ({
    coords: [depot, ...names.map((name) => customers.get(name)), depot],
    about: `Route ${route}`,
    lineStyle: { color: colour(route - 1), width: few ? 2 : 1, opacity: 0.75 },
  }));
  const drawn = chart("Map of the routes", MAP_HEIGHT, (width) => {
    // The same scale on both axes.
    const scale = Math.max((xs[1] - xs[0]) / (width - 80), (ys[1] - ys[0]) / (MAP_HEIGHT - 50)) || 1;
    const axis = ([low, high], pixels) => ({ show: false, min: (low + high - scale * pixels) / 2, max: (low + high + scale * pixels) / 2 });
    return {
      grid: { left: 0, right: 0, top: 0, bottom: 0, outerBoundsMode: "none" },
      tooltip: tip(({ data }) => data.about),
      xAxis: axis(xs, width),
      yAxis: axis(ys, MAP_HEIGHT),
      series: [
        { type: "lines", coordinateSystem: "cartesian2d", polyline: true, data: paths },
        { type: "scatter", symbolSize: few ? 10 : 6, label: { ...label, show: few && width > 420 }, labelLayout: { hideOverlap: true }, data: stops.map(marker) },
        { type: "scatter", symbol: "rect", symbolSize: 15, color: "#1b2430", z: 5, data: [{ value: depot, about: "Depot" }] },
      ],
    };
  });
  const note = real ? "" : " The instance has no coordinates, so the stops are drawn on a ring.";
  return [drawn, h("p.soft", {}, `The square is the depot, and a triangle is a late stop.${note}`)];
}

function timeline(instance, plan, routes) {
  const batches = plan.production.map((batch) => ({ ...batch, lane: 0, name: batch.product, label: batch.product }));
  const setups = plan.production.map(({ start, setup, product }) => ({ lane: 0, start: start - setup, end: start, name: `Set-up for ${product}` }));
  const trips = routes.map(({ route, departure, stops }) => ({ lane: route, start: departure, end: stops.at(-1).arrival, name: `Route ${route}`, colour: colour(route - 1) }));
  const returns = trips.map(({ lane, end }) => ({ lane, start: end, end: routes[lane - 1].back, name: `Route ${lane} returns` }));
  const series = [
    { name: "Making", colour: "#6d7f96", bars: batches },
    { name: "Set-up", colour: "#2b3440", bars: setups },
    { name: "Delivering", colour: colour(0), bars: trips },
    { name: "Returning", colour: "#dde3ea", bars: returns },
  ];
  const deadlines = [["Soft deadline", instance.soft_deadline], ["Hard deadline", instance.hard_deadline]];
  return gantt("Timeline of production and routes", ["Production", ...routes.map(({ route }) => `Route ${route}`)], series, deadlines);
}
