// From a file or an example to a job or a chain.

import { download, get, path, post } from "../api.js";
import { acting, badge, button, card, failure, field, fill, h, heading, href, loading, notice, select } from "../dom.js";
import { count, plain, sentence } from "../format.js";
import { table } from "../table.js";

const EXAMPLES = {
  network: "What to buy, make, hold and ship in each period.",
  factory: "A network with bills of materials, lines, overtime, lot sizes and late delivery.",
  schedule: "In which order to run orders on machines with changeovers.",
  shop: "A schedule with named machines, routings, shifts, a maintenance stop and due dates.",
  delivery: "In which order to produce, and which vehicle goes where.",
};
const DOUBTS = {
  encoding: ["Encoding", ["utf-8", "cp949", "windows-1252", "windows-1250", "windows-1251", "shift_jis", "gbk"]],
  decimal: ["Decimal mark", [["point", "Point: 1,234.5"], ["comma", "Comma: 1.234,5"]]],
  dates: ["Dates", [["day_first", "Day first"], ["month_first", "Month first"]]],
};

export async function newPlanView(root, signal) {
  const methods = await get(path("methods"), signal);
  const outlet = h("div.stack", { tabindex: -1 });
  let latest = null;

  async function load(name, store) {
    const turn = (latest = {});
    fill(outlet, card(null, loading(`Reading ${name}…`)));
    const shown = await store().then((instance) => solveCard(instance, name, methods[instance.kind]), (error) => refusal(name, error));
    if (turn !== latest) return;
    fill(outlet, shown);
    outlet.scrollIntoView({ block: "nearest" });
    outlet.querySelector("button.primary")?.focus();
  }

  fill(root, heading("New plan"), h("div.columns", {}, uploadCard(load), examplesCard(Object.keys({ ...EXAMPLES, ...methods }), load)), outlet);
}

function uploadCard(load) {
  let files = [];
  const doubts = Object.entries(DOUBTS).map(([name, [label, choices]]) => [label, select([["", "Detect"], ...choices], { name, onchange: send })]);

  function send() {
    if (!files.length) return;
    const form = new FormData();
    for (const file of files) form.append("files", file);
    for (const [, { name, value }] of doubts) form.append(name, value);
    const isJson = files.length === 1 && /\.json$/i.test(files[0].name);
    load(files.length > 1 ? count(files.length, "file") : files[0].name, () => post(path("instances"), isJson ? files[0] : form));
  }

  function take(chosen) {
    files = [...chosen];
    // So that the same file can be chosen again once it is mended.
    input.value = "";
    send();
  }

  const accept = ".xlsx,.xlsm,.xls,.xlsb,.ods,.csv,.tsv,.txt,.zip,.json";
  const input = h("input", { type: "file", multiple: true, accept, hidden: true, onchange: () => take(input.files) });
  const hover = (over) => (event) => (event.preventDefault(), zone.classList.toggle("over", over));
  const zone = h(
    "div.drop",
    { ondragover: hover(true), ondragleave: hover(false), ondrop: (event) => (hover(false)(event), take(event.dataTransfer.files)) },
    h("strong", {}, "Drop files here"),
    h("p.soft", {}, "A workbook with a sheet for each table, CSV files, a zip of them, or JSON"),
    button("Choose files", () => input.click()),
    input,
  );
  const options = h("div.fields", {}, doubts.map(([label, control]) => field(label, control)));
  return card("Your own data", zone, h("details", {}, h("summary", {}, "Encoding, decimals and dates"), options));
}

function examplesCard(kinds, load) {
  const outlet = h("div");
  const example = (kind) =>
    h(
      "div.example",
      {},
      h(
        "div.row",
        {},
        button(`Try the ${kind} example`, () => load("the example", async () => post(path("instances"), await get(path("examples", kind))))),
        h("a", { href: "#/", "aria-label": `Template for ${kind}`, onclick: acting(outlet, () => download(path("examples", kind), "xlsx", kind)) }, "Template"),
      ),
      h("p.soft", {}, EXAMPLES[kind]),
    );
  return card("An example", kinds.map(example), outlet);
}

function faultTable(name, faults) {
  const inSheets = faults.some(({ sheet }) => sheet);
  const places = inSheets ? [["Sheet", (fault) => fault.sheet ?? fault.place], ["Row", (fault) => fault.row], ["Column", (fault) => fault.column]] : ["place"];
  return table(name, [...places, ["Value", ({ value }) => (value == null ? "" : plain(value))], ["What to do", ({ message }) => sentence(message)]], faults);
}

function refusal(name, error) {
  if (!error.faults?.length) return card(`Cannot read ${name}`, failure(error));
  const advice = notice("bad", `${count(error.faults.length, "fault")} to mend. Nothing was stored.`);
  return card(`Cannot read ${name}`, advice, faultTable("Faults", error.faults));
}

function solveCard(instance, name, methods) {
  const summary = h("p.soft", {}, methods.auto.summary);
  const names = Object.keys(methods).filter((each) => each !== "replan");
  const method = select(names, { onchange: () => fill(summary, methods[method.value].summary) });
  const seconds = h("input", { type: "number", value: 10, min: 0.1, max: 86400, step: "any", required: true });
  const outlet = h("div");
  const onsubmit = acting(outlet, async ({ submitter }) => {
    const section = submitter?.value || "jobs";
    const options = { method: method.value, time_limit: seconds.valueAsNumber };
    location.hash = href(section, (await post(path(section), { instance_id: instance.id, options })).id);
  });
  const { warnings } = instance;
  return card(
    [`${instance.name ?? sentence(name)} `, badge(instance.kind)],
    warnings.length > 0 && [notice("warn", `${count(warnings.length, "warning")}. Check that this is what you meant.`), faultTable("Warnings", warnings)],
    h(
      "form.fields",
      { onsubmit },
      field("Method", method),
      field("Time limit (s)", seconds),
      h("button.primary", { value: "jobs" }, "Solve"),
      instance.kind === "network" && h("button", { value: "chains" }, "Start a chain"),
    ),
    summary,
    outlet,
  );
}
