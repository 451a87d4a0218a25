// Elements. Text only ever goes in as text nodes, so no name from a user can become markup.

import { sentence, title } from "./format.js";

const nodes = (children) => children.flat(Infinity).filter((child) => child != null && child !== false && child !== "");

export function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  if (classes.length) element.classList.add(...classes.filter(Boolean));
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(key, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...nodes(children));
  return element;
}

export const href = (...steps) => `#/${steps.map(encodeURIComponent).join("/")}`;
export const link = (text, ...steps) => h("a", { href: href(...steps) }, text);
export const card = (heading, ...children) => h("section.card", {}, heading && h("h2", {}, heading), children);
export const empty = (...children) => h("p.empty", {}, children);
export const loading = (text = "Loading…") => h("p.loading", { role: "status" }, text);
export const notice = (tone, ...children) => h(`div.notice.${tone}`, { role: tone === "bad" ? "alert" : "status" }, children);
export const list = (items) => h("ul", {}, items.map((item) => h("li", {}, item)));

export function heading(text, ...beside) {
  document.title = `${text} · Chainplan`;
  return h("div.row", {}, h("h1", {}, text), beside);
}

export function figures(pairs) {
  return h("dl.figures", {}, pairs.filter(Boolean).map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))));
}

const TONES = {
  good: ["optimal", "feasible", "active", "agree", "up_to_date"],
  busy: ["queued", "running", "planning"],
  bad: ["failed", "infeasible", "unknown", "excluded", "refuse"],
};

// A job that has succeeded may have found that there is no plan.
const WORDS = { unknown: "No plan found", succeeded: "Finished" };

export function badge(word) {
  const tone = Object.keys(TONES).find((each) => TONES[each].includes(word)) ?? "";
  return h(`span.badge.${tone}`, {}, WORDS[word] ?? title(word));
}

let fields = 0;

export function field(label, control) {
  control.id = `field-${++fields}`;
  return h("div.field", {}, h("label", { for: control.id }, label), control);
}

// Each choice is a value, or a pair of a value and its label.
export function select(choices, attributes = {}) {
  const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  return h("select", attributes, pairs.map(([value, label]) => h("option", { value }, label)));
}

export function failure(error) {
  const faults = error.faults?.length > 1 && list(error.faults.map((fault) => `${fault.place}: ${fault.message}`));
  return notice("bad", faults || sentence(error.message));
}

// Runs one piece of work at a time for a control, and shows in `outlet` why it failed.
export function acting(outlet, work) {
  return async (event) => {
    event.preventDefault();
    const control = event.submitter ?? event.currentTarget;
    if (control.hasAttribute("aria-disabled")) return;
    control.setAttribute("aria-disabled", "true");
    fill(outlet);
    try {
      await work(event);
    } catch (error) {
      if (error.name !== "AbortError") fill(outlet, failure(error));
    } finally {
      control.removeAttribute("aria-disabled");
    }
  };
}

export const button = (text, onclick, tone = "") => h(`button.${tone}`, { type: "button", onclick }, text);
