// The list of jobs, from which two are picked to compare.

import { get, path, pause } from "../api.js";
import { acting, badge, button, card, empty, fill, h, heading, href, link } from "../dom.js";
import { number, time, title } from "../format.js";
import { table } from "../table.js";

const PAGE = 100;

export async function jobsView(root, signal) {
  const names = new Map((await get(`${path("instances")}?limit=500`, signal)).items.map(({ id, name }) => [id, name]));
  let { items: jobs, next_cursor: cursor } = await get(`${path("jobs")}?limit=${PAGE}`, signal);
  if (!jobs.length) return fill(root, heading("Jobs"), card(null, empty("No jobs yet. ", link("Make a plan"), ".")));

  const picked = new Set();
  const [outlet, problem] = [h("div"), h("div")];
  const compare = Object.assign(button("Compare the two picked", () => (location.hash = href("compare", ...picked))), { disabled: true });
  const older = button("Load older jobs", acting(problem, async () => {
    const page = await get(`${path("jobs")}?limit=${PAGE}&cursor=${cursor}`, signal);
    [jobs, cursor] = [[...jobs, ...page.items], page.next_cursor];
    show();
  }));

  function pick({ id, outcome }) {
    const onchange = ({ target }) => {
      picked[target.checked ? "add" : "delete"](id);
      compare.disabled = picked.size !== 2;
    };
    return outcome && h("input", { type: "checkbox", checked: picked.has(id), "aria-label": `Pick job ${id.slice(-6)}`, onchange });
  }

  function show() {
    const columns = [
      ["Pick", pick],
      ["Instance", (job) => link(job.name, "jobs", job.id)],
      ["Status", (job) => badge(job.status)],
      ["Outcome", (job) => job.outcome && badge(job.outcome)],
      ["Objective", (job) => number(job.objective), true],
      "kind",
      "method",
      ["Submitted", (job) => time(job.created_at)],
    ];
    const rows = jobs.map((job) => ({ ...job, method: job.options.method, name: names.get(job.instance_id) ?? title(job.kind) }));
    fill(outlet, table("Jobs", columns, rows, { size: 25 }));
    older.hidden = !cursor;
  }

  show();
  fill(root, h("div.row.spread", {}, heading("Jobs"), compare), card(null, outlet, older, problem));
  while (jobs.slice(0, PAGE).some((job) => !job.finished_at)) {
    await pause(2);
    const fresh = new Map((await get(`${path("jobs")}?limit=${PAGE}`, signal)).items.map((job) => [job.id, job]));
    // Drawing again would take the keyboard's focus from the table.
    if (outlet.contains(document.activeElement)) continue;
    jobs = jobs.map((job) => fresh.get(job.id) ?? job);
    show();
  }
}
