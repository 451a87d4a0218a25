// Finds the view for the address, and shows its loading and its failure.

import { get, path, setKey } from "./api.js";
import { button, card, failure, fill, h, heading, href, loading } from "./dom.js";
import { chainView } from "./views/chain.js";
import { chainsView } from "./views/chains.js";
import { compareView } from "./views/compare.js";
import { jobView } from "./views/job.js";
import { jobsView } from "./views/jobs.js";
import { newPlanView } from "./views/new-plan.js";
import { partnerView } from "./views/partner.js";
import { chooseChainView, signInView } from "./views/sign-in.js";

const main = document.querySelector("main");
let leaving = new AbortController();

function viewAt([section, id, ...rest], caller) {
  if (caller.site != null) {
    const chain = caller.chain_id ?? (section === "chains" && id);
    return chain ? [partnerView, chain, caller.site, true] : [chooseChainView];
  }
  if (section === "jobs") return id ? [jobView, id] : [jobsView];
  if (section === "compare") return [compareView, id, rest[0]];
  if (section === "chains" && rest[0] === "partner") return [partnerView, id, rest[1], false];
  if (section === "chains") return id ? [chainView, id, ...rest] : [chainsView];
  return [newPlanView];
}

function showCaller(caller, section) {
  const signOut = () => (setKey(null), show());
  fill(document.querySelector("#caller"), caller?.key_id && [`${caller.site ?? caller.workspace} `, button("Sign out", signOut)]);
  document.querySelector("nav").hidden = !caller || caller.site != null;
  const current = href(section === "compare" ? "jobs" : section);
  for (const link of document.querySelectorAll("header nav a")) link.ariaCurrent = link.hash === current ? "page" : null;
}

async function show() {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  const root = h("div.stack", {}, loading());
  fill(main, root);
  try {
    const steps = location.hash.slice(2).split("/").map(decodeURIComponent);
    const caller = await get(path("caller"), signal);
    showCaller(caller, steps[0]);
    const [view, ...parameters] = viewAt(steps, caller);
    await view(root, signal, ...parameters);
  } catch (error) {
    if (signal.aborted) return;
    if (error.status === 401) {
      showCaller(null, "");
      signInView(root, show);
    } else {
      fill(root, heading("This page cannot be shown"), card(null, failure(error), button("Try again", show)));
      if (error.status == null) throw error;
    }
  }
}

addEventListener("hashchange", () => {
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
  show();
});
show();
