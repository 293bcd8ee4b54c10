// The view of one job: its progress, and then its result.
import { byId, calm, complain, find, make, onClick, pause } from "./dom.js";
import { editJob } from "./editor.js";
import { counted, moment, nameOf, words } from "./format.js";
import { active } from "./jobs.js";
import { call, callJSON, Refusal } from "./server.js";
import { setUpWhatIf } from "./whatif.js";

/** @typedef {import("./server.js").Job} Job */

/** @type {Job | undefined} */
let shown;

// The result is the only markup that the page takes from a string, and the server's templates have escaped it.
const { trustedTypes } = /** @type {{trustedTypes?: {createPolicy: <T>(name: string, rules: T) => T}}} */ (window);
const asItIs = { createHTML: (/** @type {string} */ markup) => markup };
const resultPolicy = trustedTypes?.createPolicy("result", asItIs) ?? asItIs;

/** @param {Job} job */
function describe(job) {
  if (job.state !== shown?.state) {
    Object.assign(byId("job-state"), { textContent: job.state, className: `state ${job.state}` });
    byId("job-name").textContent = byId("job-name").title = nameOf(job);
    byId("job-time").textContent = moment(job.created_at);
    document.title = `${nameOf(job)} · pfbound`;
  }
  shown = job;
  const { phase, fraction, evaluations } = job.progress;
  byId("phase").textContent = job.state === "queued" ? "Waiting for a worker" : `${words(phase)} · ${counted(evaluations, "run")} of the model`;
  find("#progress", HTMLProgressElement).value = fraction;
  if (!active(job) && document.activeElement === byId("cancel")) byId("job-name").focus();
  byId("working").hidden = !active(job);
  byId("job-actions").hidden = false;
  byId("get-report").hidden = byId("get-result").hidden = !job.result;
  byId("get-curves").hidden = !job.result?.curves?.length;

  const ending = byId("ending");
  ending.hidden = active(job) || Boolean(job.result);
  ending.classList.toggle("failed", Boolean(job.error));
  ending.replaceChildren(...(job.error ? [make("strong", "", `It failed (${words(job.error.code)}): `), job.error.message] : ["It was cancelled, and has no result."]));
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
async function follow(id, signal) {
  for (let troubled = false; !shown || active(shown);) {
    try {
      describe(await callJSON(`jobs/${id}?wait=${shown ? "400ms" : "0"}`, { signal }));
      if (troubled) calm();
      troubled = false;
    } catch (error) {
      // The job outlives a restart of the server.
      if (!(error instanceof Refusal && error.passing)) throw error;
      complain(`${error.message} The page keeps trying.`);
      troubled = true;
      await pause(2000, signal);
    }
  }
  return shown;
}

/**
 * Shows the button for the table of runs, which only a model of another program has.
 * @param {string} id
 * @param {AbortSignal} signal
 */
async function offerRuns(id, signal) {
  /** @type {{model?: {type?: string}}} */
  const problem = await callJSON(`jobs/${id}/problem`, { signal });
  byId("get-runs").hidden = !/^\s*(external|umbridge)\s*$/i.test(problem.model?.type ?? "");
}

export function clearJob() {
  shown = undefined;
  for (const part of ["result", "job-state", "job-time"]) byId(part).replaceChildren();
  for (const part of ["job-actions", "get-runs", "working", "ending"]) byId(part).hidden = true;
  byId("job-state").className = "";
  byId("job-name").textContent = byId("job-name").title = "Job";
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
export async function showJob(id, signal) {
  clearJob();
  offerRuns(id, signal).catch(() => undefined); // following the job reports any trouble with the server
  if (!(await follow(id, signal)).result) return;
  const markup = await (await call(`page/results/${id}`, { signal })).text();
  byId("result").innerHTML = resultPolicy.createHTML(markup);
  setUpWhatIf(id, signal);
}

/**
 * A plain link would not carry the token.
 * @param {Job} job
 * @param {string} suffix
 * @param {Blob} content
 */
function save(job, suffix, content) {
  const link = make("a", "");
  const stem = (job.name.toLowerCase().match(/[\p{L}\p{M}\p{Nd}]+/gu) ?? ["pfbound"]).join("-");
  link.download = `${[...stem].slice(0, 50).join("")}-${suffix}`;
  link.href = URL.createObjectURL(content);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000); // nothing tells when the browser is done with it
}

export function setUpJob() {
  /** @type {Record<string, (job: Job) => Promise<unknown>>} */
  const actions = {
    "cancel": ({ id }) => call(`jobs/${id}/cancel`, { method: "POST" }),
    "edit": ({ id }) => editJob(id),
    "get-report": async (job) => save(job, "report.html", await (await call(`jobs/${job.id}/report`)).blob()),
    "get-curves": async (job) => save(job, "curves.csv", await (await call(`jobs/${job.id}/curves.csv`)).blob()),
    "get-runs": async (job) => save(job, "runs.csv", await (await call(`jobs/${job.id}/runs.csv`)).blob()),
    "get-result": async (job) => save(job, "result.json", new Blob([JSON.stringify(job.result, null, 2)], { type: "application/json" })),
    "delete": async (job) => {
      if (!confirm(`Delete “${nameOf(job)}”, with its files and its result?`)) return;
      await call(`jobs/${job.id}`, { method: "DELETE" });
      location.replace("#/jobs");
    },
  };
  for (const [id, action] of Object.entries(actions)) onClick(id, async () => shown && action(shown));
}
