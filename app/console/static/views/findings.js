// Why there is no plan, and what holds a plan back, in the service's own sentences.

import { card, h, list, notice } from "../dom.js";
import { number, sentence } from "../format.js";

const SHOWN = 5;

export function sentences(findings) {
  const texts = findings.map(({ message }) => sentence(message).replace(/\.?$/, "."));
  const more = texts.length > SHOWN && h("details", {}, h("summary", {}, `${texts.length - SHOWN} more`), list(texts.slice(SHOWN)));
  return [list(texts.slice(0, SHOWN)), more];
}

export const repairs = ({ warnings }) => warnings?.length > 0 && notice("warn", h("strong", {}, "The initial plan was repaired"), sentences(warnings));

export function diagnosisCard({ summary, unmet, causes }) {
  return card(
    "Why there is no plan",
    notice("bad", summary),
    unmet.length > 0 && [h("h3", {}, "What cannot be done"), sentences(unmet)],
    causes.length > 0 && [h("h3", {}, "What stands in the way"), sentences(causes)],
  );
}

export function bindingCard({ binding, binding_count: total }) {
  if (!binding) return null;
  const note = total ? `Capacities that are used up, ${number(total)} in all. Those worth most come first.` : "No capacity is used up.";
  return card("What limits this plan", h("p.soft", {}, note), sentences(binding));
}
