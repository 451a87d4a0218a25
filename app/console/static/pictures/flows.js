// What is shipped between sites, as a Sankey diagram.

import { chart, colour, key, tip } from "../charts.js";
import { card, empty, field, fill, h, select } from "../dom.js";
import { number, title } from "../format.js";

const TYPES = ["supplier", "plant", "dc", "retailer"];
const SITES_SHOWN = 14;
const DWARFED = 3;

export function flowsCard(instance, periods, shipments) {
  const types = new Map(instance.sites.filter((site) => site.period == null).map((site) => [String(site.id), TYPES.indexOf(site.type)]));
  const { choices, first } = cargoes(instance, shipments);
  const outlet = h("div");
  const period = select([["", "All periods"], ...periods], { onchange: show });
  const product = select(choices.map(([label], place) => [place, label]), { onchange: show });

  function show() {
    const [, isChosen] = choices[product.value];
    const chosen = shipments.filter((row) => (!period.value || row.period === period.value) && isChosen(row));
    fill(outlet, chosen.length ? sankey(chosen, types) : empty("Nothing is shipped."));
  }

  product.value = first;
  show();
  return card("Flows", h("div.fields", {}, field("Period of departure", period), field("Product", product)), outlet);
}

// Materials count in other units than goods. Where they would hide the goods, the goods are shown first.
function cargoes(instance, shipments) {
  const materials = new Set((instance.bill_of_materials ?? []).map((row) => String(row.material)));
  const groups = [["Finished goods", (row) => !materials.has(row.product)], ["Materials", (row) => materials.has(row.product)]];
  const [goods, parts] = groups.map(([, isChosen]) => shipments.filter(isChosen).reduce((sum, row) => sum + row.quantity, 0));
  const products = [...new Set(shipments.map((row) => row.product))].sort().map((name) => [name, (row) => row.product === name]);
  return { choices: [["All products", () => true], ...(goods && parts ? groups : []), ...products], first: goods && parts > DWARFED * goods ? 1 : 0 };
}

// The smaller sites of each type are drawn as one.
function nodesOf(shipments, types) {
  const volumes = new Map();
  for (const { origin, destination, quantity } of shipments) {
    for (const site of [origin, destination]) volumes.set(site, (volumes.get(site) ?? 0) + quantity);
  }
  const nodeOf = new Map();
  TYPES.forEach((name, type) => {
    const sites = [...volumes.keys()].filter((site) => types.get(site) === type).sort((a, b) => volumes.get(b) - volumes.get(a));
    const others = sites.length > SITES_SHOWN && { text: `${sites.length - SITES_SHOWN + 1} other ${name === "dc" ? "DC" : name}s`, type };
    sites.forEach((site, rank) => nodeOf.set(site, others && rank >= SITES_SHOWN - 1 ? others : { text: site, type }));
  });
  [...new Set(nodeOf.values())].forEach((node, place) => Object.assign(node, { name: String(place), feeds: [] }));
  return nodeOf;
}

// The diagram runs one way. A flow that goes upstream, or is the smallest of a cycle, ends at a copy of its destination.
function linksOf(shipments, nodeOf) {
  const links = new Map();
  for (const { origin, destination, quantity } of shipments) {
    const [from, to] = [nodeOf.get(origin), nodeOf.get(destination)];
    const pair = `${from.name} ${to.name}`;
    if (!links.has(pair)) links.set(pair, { from, to, text: `${from.text} → ${to.text}`, value: 0 });
    links.get(pair).value += quantity;
  }
  for (const link of [...links.values()].sort((a, b) => b.value - a.value)) {
    const { from, to } = link;
    if (to.type < from.type || downstream(to).has(from)) link.to = to.copy ??= { name: `${to.name}'`, text: `back to ${to.text}`, type: to.type, isCopy: true };
    else from.feeds.push(to);
  }
  return [...links.values()];
}

function downstream(node) {
  const found = new Set([node]);
  for (const each of found) each.feeds.forEach((next) => found.add(next));
  return found;
}

// Each type starts a new column, and takes more where its sites feed one another. Gives the last column.
function setDepths(nodes) {
  let start = 0;
  for (const type of TYPES.keys()) {
    const peers = nodes.filter((node) => node.type === type && !node.isCopy);
    // A site reaches more sites than any that it feeds.
    peers.sort((a, b) => downstream(b).size - downstream(a).size);
    for (const node of peers) node.depth = Math.max(start, ...peers.filter((peer) => peer.feeds.includes(node)).map((peer) => peer.depth + 1));
    start = Math.max(start, ...peers.map(({ depth }) => depth + 1));
  }
  const copies = nodes.filter(({ isCopy }) => isCopy);
  const last = copies.length && !nodes.some(({ type }) => TYPES[type] === "retailer") ? start : start - 1;
  for (const copy of copies) copy.depth = last;
  return last;
}

function sankey(shipments, types) {
  const links = linksOf(shipments, nodesOf(shipments, types));
  const nodes = [...new Set(links.flatMap(({ from, to }) => [from, to]))];
  const last = setDepths(nodes);
  const tallest = Math.max(...nodes.map(({ depth }) => nodes.filter((node) => node.depth === depth).length));
  const drawn = chart("Flows between sites", Math.max(240, 120 + 26 * tallest), (width) => ({
    tooltip: tip(({ data, value }) => `${data.text}\n${number(value)} units`),
    series: {
      type: "sankey",
      ...{ left: 0, right: 0, top: 8, bottom: 8, nodeWidth: 12, nodeGap: 13, draggable: false },
      label: { formatter: ({ data }) => data.text, width: width / Math.max(6, last + 2), overflow: "truncate", fontSize: width < 500 ? 10 : 12 },
      lineStyle: { color: "source", opacity: 0.25 },
      emphasis: { focus: "adjacency" },
      data: nodes.map(({ name, text, type, depth }) => ({ name, text, depth, label: { position: depth === last ? "left" : "right" }, itemStyle: { color: colour(type) } })),
      links: links.map(({ from, to, text, value }) => ({ source: from.name, target: to.name, text, value })),
    },
  }));
  const used = [...TYPES.keys()].filter((type) => nodes.some((node) => node.type === type));
  return [key(used.map((type) => [`${title(TYPES[type])}s`, colour(type)])), drawn];
}
