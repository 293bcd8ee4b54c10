// Solves a problem on a pfbound server, and checks the bounds against their closed form.
//
//   npm start -- [URL [TOKEN]]     or set PFBOUND_SERVER and PFBOUND_TOKEN
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";

import createClient from "openapi-fetch";

import type { components, paths } from "./pfbound.js";

type Schemas = components["schemas"];

const baseUrl = process.argv[2] ?? process.env.PFBOUND_SERVER ?? "http://127.0.0.1:8080";
const token = process.argv[3] ?? process.env.PFBOUND_TOKEN;
const client = createClient<paths>({ baseUrl, headers: token ? { Authorization: `Bearer ${token}` } : {} });

function jobOf(reply: { data?: Schemas["Job"]; error?: Schemas["Error"]; response: Response }): Schemas["Job"] {
  if (!reply.data) {
    throw new Error(`${String(reply.response.status)}: ${reply.error?.detail ?? reply.response.statusText}`);
  }
  return reply.data;
}

async function solve(problem: Schemas["Problem"]): Promise<Schemas["Result"]> {
  const header = { "Idempotency-Key": randomUUID() };
  let job = jobOf(await client.POST("/jobs", { params: { header }, body: problem }));
  do {
    job = jobOf(await client.GET("/jobs/{id}", { params: { path: { id: job.id }, query: { wait: "30s" } } }));
  } while (job.state === "queued" || job.state === "running");
  if (!job.result) {
    throw new Error(job.error?.message ?? `the job ended as ${job.state}`);
  }
  return job.result;
}

const targetCov = 0.01;
const { lower, upper } = await solve({
  name: "Exponential load",
  variables: { load: { distribution: "exponential", rate: [1, 2] } },
  failure: "load > 5",
  analysis: { target_cov: targetCov },
});

// P(load > 5) = exp(−5·rate), which falls as the rate rises.
for (const [name, bound, rate] of [["lower", lower, 2], ["upper", upper, 1]] as const) {
  assert.ok(bound, `there is no ${name} bound`);
  const exact = Math.exp(-5 * rate);
  console.log(`${name}: ${bound.pf.toExponential(3)}, exactly ${exact.toExponential(3)}`);
  assert.ok(Math.abs(bound.pf / exact - 1) < 4 * targetCov, `the ${name} bound is off by more than four standard errors`);
  assert.equal(bound.at["load.rate"], rate);
}
