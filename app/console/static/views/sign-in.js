import { get, path, setKey } from "../api.js";
import { acting, card, field, fill, h, heading, href } from "../dom.js";

const form = (onsubmit, label, input, action) =>
  h("form.fields", { onsubmit }, field(label, input), h("button.primary", {}, action));

export function signInView(root, onSignedIn) {
  const key = h("input", { type: "password", required: true, size: 40, autocomplete: "off", pattern: "\\s*[!-~]+\\s*" });
  const outlet = h("div");
  const submit = acting(outlet, async () => {
    setKey(key.value.trim());
    await get(path("caller"));
    onSignedIn();
  });
  const advice = h("p.soft", {}, "An operator makes keys with “chainplan keys create”. Yours is kept in this tab only.");
  fill(root, heading("Sign in"), card(null, form(submit, "API key", key, "Sign in"), outlet, advice));
  key.focus();
}

export function chooseChainView(root) {
  const chain = h("input", { required: true, size: 40, placeholder: "chn_…" });
  const submit = (event) => (event.preventDefault(), (location.hash = href("chains", chain.value.trim())));
  fill(root, heading("Open your inbox"), card(null, form(submit, "The chain's id, from its planner", chain, "Open")));
}
