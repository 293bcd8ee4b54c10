// The view that lists jobs.
import { byId, complain, find, make, onClick, pause } from "./dom.js";
import { moment, nameOf } from "./format.js";
import { callJSON } from "./server.js";

/** @typedef {import("./server.js").Job} Job */

const list = byId("jobs");
const filter = find("#state-filter", HTMLSelectElement);

/** @type {string | null} */
let cursor = null;
let listing = new AbortController();

/** @param {Job} job */
export const active = (job) => job.state === "queued" || job.state === "running";

/** @param {Job} job */
function badge(job) {
  return make("span", `state ${job.state}`, job.state === "running" ? `running, ${Math.floor(100 * job.progress.fraction)}%` : job.state);
}

/** @param {Job} job */
function row(job) {
  const link = make("a", "", make("span", "name", nameOf(job)), badge(job), make("span", "note", moment(job.created_at)));
  link.href = `#/jobs/${job.id}`;
  const item = make("li", "", link);
  item.id = `job-${job.id}`;
  return item;
}

/**
 * @param {Record<string, string>} query
 * @param {AbortSignal} signal
 * @returns {Promise<{jobs: Job[], next_cursor: string | null}>}
 */
const page = (query, signal) => callJSON(`jobs?${new URLSearchParams(query)}`, { signal });

/**
 * Keeps the states of a page of jobs current, and leaves their links and the focus alone.
 * @param {Job[]} jobs
 * @param {string} from
 * @param {AbortSignal} signal
 */
async function follow(jobs, from, signal) {
  const waiting = new Set(jobs.filter(active).map(({ id }) => id));
  while (waiting.size > 0) {
    await pause(1500, signal);
    const now = new Map((await page({ cursor: from, limit: "200" }, signal)).jobs.map((job) => [job.id, job]));
    for (const id of waiting) {
      const job = now.get(id);
      if (job) document.getElementById(`job-${id}`)?.querySelector(".state")?.replaceWith(badge(job));
      if (!job || !active(job)) waiting.delete(id);
    }
  }
}

async function extend() {
  const { signal } = listing;
  const from = cursor ?? "";
  const { jobs, next_cursor } = await page({ state: filter.value, cursor: from }, signal);
  const rows = jobs.map(row);
  list.append(...rows);
  if (from) rows[0]?.querySelector("a")?.focus();
  cursor = next_cursor;
  byId("older").hidden = !cursor;
  byId("no-jobs").hidden = list.childElementCount > 0;
  follow(jobs, from, signal).catch(complain);
}

export function clearJobs() {
  listing.abort();
  listing = new AbortController();
  cursor = null;
  list.replaceChildren();
  byId("older").hidden = byId("no-jobs").hidden = true;
}

function restart() {
  clearJobs();
  return extend();
}

/** @param {AbortSignal} signal */
export function showJobs(signal) {
  document.title = "Jobs · pfbound";
  signal.addEventListener("abort", () => listing.abort());
  return restart();
}

export function setUpJobs() {
  filter.addEventListener("change", () => void restart().catch(complain));
  onClick("older", extend);
}
