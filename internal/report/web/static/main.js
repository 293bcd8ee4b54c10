// Shows the view that the address names: #/ is the editor, #/jobs the list, and #/jobs/ID a job.
import { byId, calm, complain } from "./dom.js";
import { clearEditor, setUpEditor, showEditor } from "./editor.js";
import { clearJob, setUpJob, showJob } from "./job.js";
import { clearJobs, setUpJobs, showJobs } from "./jobs.js";
import { offerToken } from "./token.js";

let visit = new AbortController();

/** @param {boolean} moved Whether another view was shown before. */
async function route(moved) {
  visit.abort();
  visit = new AbortController();
  const [jobs, id] = /^#\/jobs(?:\/([\w-]+))?\/?$/.exec(location.hash) ?? [];
  const view = id ? "job" : jobs ? "jobs" : "problem";
  for (const each of ["problem", "jobs", "job"]) byId(`${each}-view`).hidden = each !== view;
  for (const link of document.querySelectorAll(".top nav a")) {
    link.ariaCurrent = link.getAttribute("href") === (jobs ? "#/jobs" : "#/") ? "page" : null;
  }
  if (moved) {
    calm();
    scrollTo(0, 0);
    byId(`${view}-view`).querySelector("h1")?.focus({ preventScroll: true });
  }
  await (id ? showJob(id, visit.signal) : jobs ? showJobs(visit.signal) : showEditor());
}

const reroute = () => void route(true).catch(complain);

setUpJob();
setUpJobs();
offerToken(reroute, () => {
  clearEditor();
  clearJob();
  clearJobs();
});
await setUpEditor().catch(complain);
addEventListener("hashchange", reroute);
route(false).catch(complain);
