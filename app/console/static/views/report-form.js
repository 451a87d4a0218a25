// The form in which a partner reports a change.

import { acting, field, fill, h, select } from "../dom.js";

// For each type of message: its name for people, and its fields.
const TYPES = {
  outage: ["Breakdown: no inflow", "periods", "any_product"],
  restore: ["Breakdown is over", "some_periods", "any_product"],
  order: ["New order total", "product", "period", "quantity"],
  capacity: ["New inflow capacity", "some_periods", "inflow_capacity"],
  price: ["New price", "product", "some_periods", "unit_cost"],
  delay: ["Delay", "product", "period", "quantity", "new_period"],
  stock: ["Stock count", "product", "quantity"],
  delivery_report: ["Delivery report", "product", "period", "promised", "delivered", "on_time"],
};
const RESOURCE_TYPES = {
  outage: ["A resource is down", "resource", "periods"],
  restore: ["A resource is back", "resource", "some_periods"],
  capacity: ["New capacity of a resource", "resource", "some_periods", "capacity"],
};

// Each control is its element, and a function that gives its part of the content.
function controls({ products, resources, open_periods: periods }) {
  const choice = (name, label, choices) => {
    const control = select(choices);
    return [field(label, control), () => (control.value ? { [name]: control.value } : {})];
  };
  const amount = (name, label) => {
    const control = h("input", { type: "number", min: 0, step: "any", required: true });
    return [field(label, control), () => ({ [name]: control.valueAsNumber })];
  };
  const several = (legend, required) => {
    const boxes = periods.map((value) => h("input", { type: "checkbox", value }));
    const read = () => {
      const ticked = boxes.filter((box) => box.checked).map((box) => box.value);
      if (required && !ticked.length) throw new Error("tick at least one period");
      return ticked.length ? { periods: ticked } : {};
    };
    return [h("fieldset", {}, h("legend", {}, legend), boxes.map((box) => h("label", {}, box, ` ${box.value}`))), read];
  };
  const onTime = () => {
    const control = select([["yes", "On time"], ["no", "Late"]]);
    return [field("Timing", control), () => ({ on_time: control.value === "yes" })];
  };
  return {
    periods: () => several("Periods", true),
    some_periods: () => several("Periods (all, if none is ticked)", false),
    product: () => choice("product", "Product", products),
    any_product: () => choice("product", "Product", [["", "All products"], ...products]),
    resource: () => choice("resource", "Resource", resources),
    period: () => choice("period", "Period", periods),
    new_period: () => choice("new_period", "New period", periods),
    quantity: () => amount("quantity", "Quantity"),
    inflow_capacity: () => amount("inflow_capacity", "Capacity per period"),
    capacity: () => amount("capacity", "Time per period"),
    unit_cost: () => amount("unit_cost", "Unit cost"),
    promised: () => amount("promised", "Promised"),
    delivered: () => amount("delivered", "Delivered"),
    on_time: onTime,
  };
}

// `latest` gives the inbox as it is now, whose periods and products may have moved on.
export function reportForm(latest, outlet, send) {
  const fields = h("div.fields");
  const forms = new Map(Object.entries(TYPES).map(([type, form]) => [type, [type, ...form]]));
  if (latest().resources.length) for (const [type, form] of Object.entries(RESOURCE_TYPES)) forms.set(`resource_${type}`, [type, ...form]);
  const choice = select([...forms].map(([name, [, label]]) => [name, label]), { onchange: show });
  let current = [];

  function show() {
    const makers = controls(latest());
    current = forms.get(choice.value).slice(2).map((name) => makers[name]());
    fill(fields, current.map(([element]) => element));
  }

  show();
  const onsubmit = acting(outlet, () => send(Object.assign({ type: forms.get(choice.value)[0] }, ...current.map(([, read]) => read()))));
  return h("form", { onsubmit }, h("div.fields", {}, field("What has changed", choice)), fields, h("button.primary", {}, "Send"));
}
