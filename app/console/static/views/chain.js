// A chain's revisions, agents and log, kept current.

import { all, follow, get, path, pause, post } from "../api.js";
import { acting, badge, button, card, empty, figures, fill, h, heading, href, link, list, notice } from "../dom.js";
import { count, number, percent, sentence, signed, time, title } from "../format.js";
import { records, table } from "../table.js";
import { chainBadge } from "./chains.js";
import { changeTables, contentText, messageTable } from "./changes.js";
import { diagnosisCard, sentences } from "./findings.js";

const TABS = { revisions, agents, messages };
const CAUSES_SHOWN = 20;

export async function chainView(root, signal, id, tab = "revisions", chosen = undefined) {
  let chain = await get(path("chains", id), signal);
  const [state, summary, outlet, body] = [h("span"), h("div"), h("div"), h("div.stack")];
  const advance = acting(outlet, async () => {
    // A second click, or another tab that shows the same, must not close the next period too.
    const key = `console ${chain.closed_periods.length} ${chain.revision}`;
    if (confirm(`Close period ${chain.current_period} as planned? This cannot be undone.`)) await post(path("chains", id, "advance"), {}, key);
  });
  const tabs = Object.keys(TABS).map((name) => h("a", { href: href("chains", id, name), "aria-current": name === tab && "page" }, title(name)));
  const top = h("div.row.spread", {}, heading(chain.name ?? "Unnamed chain", state), button("Close the current period", advance));

  async function show() {
    const content = await (TABS[tab] ?? revisions)(chain, signal, chosen, outlet);
    fill(state, chainBadge(chain));
    const shown = [["Revision", number(chain.revision)], ["Current period", chain.current_period], ["Open periods", number(chain.open_periods.length)]];
    const running = chain.job_id && h("p", {}, link(`Watch revision ${chain.revision + 1} being planned`, "jobs", chain.job_id));
    fill(summary, figures([...shown, ["Frozen periods", number(chain.policy.frozen_periods)]]), running);
    fill(body, content);
  }

  await show();
  fill(root, top, card(null, summary, outlet), h("nav", { "aria-label": "Chain" }, tabs), body);
  let stale = false;
  const refresh = async () => {
    for (; !signal.aborted; await pause(0.4)) {
      if (!stale) continue;
      stale = false;
      chain = await get(path("chains", id), signal);
      await show();
    }
  };
  const onConnection = (up) => fill(outlet, !up && notice("warn", "The connection is lost. Trying again."));
  await Promise.all([refresh(), follow(path("chains", id, "events"), signal, { after: chain.last_message, onEvent: () => (stale = true), onConnection })]);
}

async function revisions(chain, signal, chosen) {
  if (!chain.revision) return card(null, empty("The first plan is being made."));
  const [summaries, revision] = await Promise.all([
    all(path("chains", chain.id, "revisions"), signal),
    get(path("chains", chain.id, "revisions", chosen ?? chain.revision), signal),
  ]);
  const columns = [
    ["Revision", (each) => link(`Revision ${each.number}`, "chains", chain.id, "revisions", each.number)],
    ["Outcome", (each) => badge(each.outcome ?? "failed")],
    "cost",
    ["Change in cost", (each) => signed(each.changes.cost), true],
    ["Rows changed", (each) => number(each.changes.rows), true],
    ["Short", (each) => number(each.shortage?.quantity), true],
    ["Planned", (each) => time(each.created_at)],
  ];
  return [card("Revisions", table("Revisions", columns, summaries.reverse(), { size: 6 })), await revisionCards(chain, revision, signal)];
}

async function revisionCards(chain, revision, signal) {
  const { causes, changes, shortage, concessions } = revision;
  const read = async (id) => (await get(`${path("chains", chain.id, "messages")}?limit=1&cursor=${id - 1}`, signal)).items[0];
  const reasons = (await Promise.all(causes.slice(0, CAUSES_SHOWN).map(read))).map(({ sender, content }) => `${sender}: ${contentText(content)}`);
  if (causes.length > CAUSES_SHOWN) reasons.push(`and ${count(causes.length - CAUSES_SHOWN, "more message")}`);
  return [
    card(
      `Revision ${revision.number}: what changed`,
      revision.error && notice("bad", sentence(revision.error)),
      revision.job_id && h("p", {}, link("See the whole plan", "jobs", revision.job_id)),
      reasons.length > 0 && [h("h3", {}, "Because of"), list(reasons)],
      concessions.length > 0 && [h("h3", {}, "Rules that had to be eased"), sentences(concessions)],
      revision.cost != null && (changes.since == null ? h("p.soft", {}, "This is the first plan.") : changeTables(changes)),
    ),
    shortage && card("Who is short", notice("warn", `${count(shortage.quantity, "unit")} cannot be delivered.`), sentences(shortage.causes), records("Shortages", shortage.short)),
    revision.diagnosis && diagnosisCard(revision.diagnosis),
  ];
}

async function agents(chain, signal, _, outlet) {
  const toggle = ({ site, status }) => {
    const action = status === "active" ? "suspend" : "resume";
    const control = button(title(action), acting(outlet, () => post(path("chains", chain.id, "agents", site, action))));
    return Object.assign(control, { ariaLabel: `${title(action)} ${site}` });
  };
  const reliability = ({ reliability: value }) =>
    value != null && [h("meter", { value, low: chain.policy.min_reliability, optimum: 1, "aria-hidden": "true" }), ` ${percent(value)}`];
  const columns = [
    ["Partner", ({ site }) => link(site, "chains", chain.id, "partner", site)],
    ["Type", ({ type }) => title(type)],
    ["Status", ({ status }) => badge(status)],
    ["Reliability", reliability, true],
    "reports",
    "products",
    ["Action", toggle],
  ];
  return card("Agents", h("p.soft", {}, "Open a partner to see its inbox and to report a change."), table("Agents", columns, await all(path("chains", chain.id, "agents"), signal), { size: 25 }));
}

async function messages(chain, signal) {
  const { items } = await get(`${path("chains", chain.id, "messages")}?order=newest&limit=500`, signal);
  return card(chain.last_message > items.length ? `The latest ${items.length} messages` : "Messages", messageTable(items));
}
