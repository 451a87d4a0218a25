// A partner's inbox. It uses only the two routes that a partner's key may.

import { get, path, pause, post } from "../api.js";
import { badge, card, figures, fill, h, heading, link, notice } from "../dom.js";
import { number, sentence, title } from "../format.js";
import { records } from "../table.js";
import { changeTables, contentText, messageTable } from "./changes.js";
import { reportForm } from "./report-form.js";

const TABLES = ["orders", "owed", "production", "shipments", "receipts", "deliveries", "stock", "late", "shortages"];
const BUSY_SECONDS = 1;
const QUIET_SECONDS = 10;

export async function partnerView(root, signal, chain, site, hasPartnerKey) {
  const read = () => get(path("chains", chain, "agents", site, "inbox"), signal);
  let inbox = await read();
  let awaited = null;
  const [state, summary, answer, body] = [h("span.row"), h("div"), h("div"), h("div.stack")];
  const version = () => [inbox.revision, inbox.status, inbox.current_period, inbox.messages[0]?.id].join();

  function showState() {
    fill(state, badge(inbox.status), badge(inbox.up_to_date ? "up_to_date" : "planning"));
    const reply = awaited && inbox.messages.find((message) => message.in_reply_to === awaited);
    if (!reply) return;
    const refused = reply.performative === "refuse";
    fill(answer, notice(refused ? "bad" : "good", refused ? `Refused: ${reply.content.reason}` : `${sentence(contentText(reply.content))}.`));
    awaited = null;
  }

  function show() {
    fill(summary, figures([["Revision", number(inbox.revision)], ["Current period", inbox.current_period], ["Rows changed for you", number(inbox.changes.rows)]]));
    const tables = TABLES.filter((name) => inbox[name].length).map((name) => card(title(name), records(title(name), inbox[name], { size: 8 })));
    fill(body, inbox.changes.since != null && card("What changed for you", changeTables(inbox.changes)), tables, card("Messages to you", messageTable(inbox.messages)));
  }

  async function send(content) {
    awaited = (await post(path("chains", chain, "messages"), { sender: site, content })).id;
    fill(answer, notice("", "Sent. Waiting for the answer…"));
  }

  show();
  showState();
  const top = h("div.row.spread", {}, heading(site, state), !hasPartnerKey && link("Back to the chain", "chains", chain));
  fill(root, top, card(null, summary), card("Report a change", reportForm(() => inbox, answer, send), answer), body);
  for (let waited = 0; ; ) {
    await pause(BUSY_SECONDS);
    signal.throwIfAborted();
    if (inbox.up_to_date && !awaited && (waited += BUSY_SECONDS) < QUIET_SECONDS) continue;
    const before = version();
    // A passing outage must not take away a form that is half filled in.
    inbox = await read().catch((error) => (error.status === 0 || error.status >= 500 ? inbox : Promise.reject(error)));
    waited = 0;
    showState();
    if (version() !== before) show();
  }
}
