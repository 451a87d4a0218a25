import { all, path } from "../api.js";
import { badge, card, empty, fill, heading, link } from "../dom.js";
import { time } from "../format.js";
import { table } from "../table.js";

export const chainBadge = (chain) => badge(chain.planning ? "planning" : "up_to_date");

export async function chainsView(root, signal) {
  const chains = await all(path("chains"), signal);
  const columns = [
    ["Chain", (chain) => link(chain.name ?? "Unnamed chain", "chains", chain.id)],
    ["State", chainBadge],
    "current_period",
    "revision",
    ["Started", (chain) => time(chain.created_at)],
  ];
  const none = empty("No chains yet. A chain keeps a network's plan current: ", link("load a network"), " and choose “Start a chain”.");
  fill(root, heading("Chains"), card(null, chains.length ? table("Chains", columns, chains) : none));
}
