// A caller's program on the types that openapi-typescript makes. Prints each kind's job and result.
// The test writes url and examples into given.mts, the examples as literals that the compiler checks.

import createClient from "openapi-fetch";
import type { paths } from "./api.js";
import { examples, url } from "./given.mjs";

const client = createClient<paths>({ baseUrl: url });
const ran: Record<string, unknown> = {};

for (const instance of examples) {
  const submitted = await client.POST("/v1/jobs", { body: { instance, options: { time_limit: 0.3 } } });
  const path = { job_id: submitted.data!.id };
  const job = (await client.GET("/v1/jobs/{job_id}", { params: { path, query: { wait: 60 } } })).data!;
  const result = (await client.GET("/v1/jobs/{job_id}/result", { params: { path } })).data!;
  if (typeof result === "string" || !result.plan) throw new Error("no plan");
  const score = await client.POST("/v1/instances/{instance_id}/evaluate", {
    params: { path: { instance_id: job.instance_id! } },
    body: { plan: result.plan },
  });
  ran[instance.kind] = { id: job.id, result, scored: score.data!.objective };
}
const refusal = await client.POST("/v1/jobs", { body: { instance_id: "none" } });
console.log(JSON.stringify({ ran, refused: refusal.error?.faults?.[0].place }));

// @ts-expect-error The types must be strict enough to refuse this.
export const mistaken = () => client.POST("/v1/jobs", { body: { options: { time_limit: "long" } } });
