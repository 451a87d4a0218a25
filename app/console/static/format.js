// Numbers, times and field names as a planner reads them.

const NUMBER = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const SHORT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const NONE = "–";
const PARTS = { resource: "Time on resources", backlog: "Late delivery", safety_stock: "Below safety stock" };

export const number = (value) => (value == null ? NONE : (Math.abs(value) < 1 ? SMALL : NUMBER).format(value + 0));
export const short = (value) => SHORT.format(value);
export const signed = (value) => (value > 0 ? "+" : "") + number(value);
export const percent = (share) => (share == null ? NONE : `${NUMBER.format(100 * share)}%`);
export const time = (text) => new Date(text).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const title = (name) => (name === "dc" ? "DC" : sentence(name.replaceAll("_", " ")));
export const partName = (name) => PARTS[name] ?? title(name);
export const laneName = ({ origin, destination, mode }) => `${origin} → ${destination}${mode === "default" ? "" : ` (${mode})`}`;
export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

export function plain(value) {
  if (value == null) return NONE;
  if (typeof value === "number") return number(value);
  if (Array.isArray(value)) return value.length > 12 ? count(value.length, "item") : value.map(plain).join(", ");
  if (typeof value !== "object") return String(value);
  return Object.entries(value).map(([name, each]) => `${name.replaceAll("_", " ")}: ${plain(each)}`).join("; ");
}
