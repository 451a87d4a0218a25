// One job: live while it runs, then its result.

import { download, follow, get, path, post } from "../api.js";
import { acting, badge, button, card, empty, figures, fill, h, heading, loading, notice } from "../dom.js";
import { number, percent, sentence, title } from "../format.js";
import { picture as delivery } from "../pictures/delivery.js";
import { picture as network } from "../pictures/network.js";
import { picture as schedule } from "../pictures/schedule/picture.js";
import { records } from "../table.js";
import { bindingCard, diagnosisCard, repairs } from "./findings.js";
import { largePlan, readResult } from "./large-plan.js";
import { Progress } from "./progress.js";

const PICTURES = { network, schedule, delivery };
const DOWNLOADS = [["xlsx", "Download Excel", "primary"], ["csv", "CSV"], ["json", "JSON"]];
const ENDS = {
  completed: "the method finished",
  gap: "the plan came within the gap of the bound",
  max_generations: "it had run all its generations",
  time_limit: "its time was up",
  stopped: "it was stopped",
  interrupted: "it was interrupted",
};

export async function jobView(root, signal, id) {
  let job = await get(path("jobs", id), signal);
  const instance = job.instance_id && (await get(path("instances", job.instance_id), signal)).instance;
  const [status, actions, summary, outlet, connection, results] = [h("span"), h("div.row"), h("div"), h("div"), h("div"), h("div.stack")];
  const progress = new Progress();
  const progressCard = card("Progress", progress.element);
  const bar = h("progress", { max: job.options.time_limit, value: 0, "aria-label": "Time used" });
  const top = h("div.row.spread", {}, heading(String(instance?.name ?? title(job.kind)), status), actions);
  fill(root, top, card(null, summary, connection, outlet), results, progressCard);

  function showLive() {
    const latest = job.progress ?? {};
    fill(status, badge(job.status));
    bar.value = latest.seconds ?? 0;
    const waiting = job.status === "queued" ? "Waiting for a worker." : !job.progress && "Building the model.";
    const time = `${number(Math.round(latest.seconds ?? 0))} of ${number(job.options.time_limit)} s`;
    const shown = [["Stage", title(latest.stage ?? "–")], ["Best", number(latest.best)], ["Mean", number(latest.mean)], ["Bound", number(latest.bound)]];
    fill(summary, figures([...shown, ["Time", time]]), bar, waiting && h("p.soft", {}, waiting));
    progressCard.hidden = !job.progress;
    progress.redraw();
  }

  function onEvent(type, data) {
    if (type === "generation") progress.add((job.progress = comparable(data)));
    else if (type === "done") job = data;
    else if (!job.finished_at) job.status = data.status;
  }

  const onConnection = (up) => fill(connection, !up && notice("warn", "The connection is lost. Trying again; the job goes on."));
  const followed = follow(path("jobs", id, "events"), signal, { onEvent, onConnection });
  followed.catch(() => {});
  if (!job.finished_at) {
    fill(actions, button("Stop and keep the plan", acting(outlet, () => post(path("jobs", id, "stop")))));
    const timer = setInterval(showLive, 250);
    showLive();
    await followed.finally(() => clearInterval(timer));
  }
  fill(status, badge(job.status));
  fill(actions);
  fill(outlet, job.error && notice("bad", sentence(job.error)));
  if (job.outcome) {
    fill(summary, loading("Loading the result…"));
    const result = await readResult(id, signal);
    const save = (format) => acting(outlet, () => download(path("jobs", id, "result"), format, `${job.kind}-${id.slice(-6)}`));
    fill(actions, DOWNLOADS.map(([format, text, tone]) => button(text, save(format), tone)));
    fill(summary, outcome(result, instance));
    fill(results, result.plan_bytes ? largePlan(id, result, signal) : details(job.kind, instance, result));
  } else {
    fill(summary, empty("The job ended before it had a plan."));
  }
  await followed;
  progressCard.hidden = !job.progress;
  progress.redraw();
}

// These stages price a part of the network, but the bound is the whole's.
const comparable = (generation) => (["distribution", "production"].includes(generation.stage) ? { ...generation, bound: null } : generation);

function outcome(result, instance) {
  const goal = instance?.kind === "schedule" ? title(result.explanation?.objective ?? instance.objective ?? "free_time") : instance ? "Cost" : "Objective";
  const bound = result.breakdown && [[goal, number(result.objective)], ["Proved bound", number(result.bound)], ["Gap to the bound", percent(result.gap)]];
  return [
    figures([["Outcome", badge(result.outcome)], ...(bound || []), ["Time", `${number(result.seconds)} s`]]),
    h("p.soft", {}, `Method ${result.method}. It ended because ${ENDS[result.stop_reason]}.`),
    repairs(result),
  ];
}

function details(kind, instance, result) {
  if (!result.plan) return result.diagnosis && diagnosisCard(result.diagnosis);
  const tables = () => Object.entries(result.plan).filter(([, rows]) => typeof rows[0] === "object").map(([name, rows]) => card(title(name), records(name, rows)));
  const [picture, ...rest] = instance && PICTURES[kind] ? PICTURES[kind](instance, result) : tables();
  const parts = Object.entries(result.breakdown).map(([name, value]) => [title(name), number(value)]);
  return [picture, kind !== "network" && parts.length > 1 && card("Breakdown", figures(parts)), bindingCard(result.explanation ?? {}), rest];
}
