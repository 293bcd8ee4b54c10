// The view in which a problem is chosen, edited and submitted.
import { Attachments } from "./attachments.js";
import { byId, calm, complain, find, make, messageOf, onClick, pause } from "./dom.js";
import { baseName, dropped, readProblem, sortOut } from "./files.js";
import { recall, remember } from "./memory.js";
import { call, callJSON, Refusal } from "./server.js";
import { announce, clearVerdict, repaint, showFaults, showSound } from "./verdict.js";

/**
 * @typedef {{id: string, name: string, text: string, files: Record<string, string>}} Example
 * @typedef {{text: string, files: Attachments}} Draft
 */

const firstExample = "tie-rod";
// More bytes of files than this are not sent at every pause in the typing.
const mostChecked = 4 << 20;

const source = find("#source", HTMLTextAreaElement);
const menu = find("#examples", HTMLSelectElement);
const picker = find("#picker", HTMLInputElement);

/** @type {Example[]} */
let examples = [];
// These go with the text in the text area.
let attached = new Attachments();
/** @type {Draft | undefined} Edits that something else has replaced. */
let replaced;
let edited = false;
let checking = new AbortController();
// It stays the same until a submission is known to have arrived, so that a retry makes no second job.
let idempotencyKey = "";

/** @param {Example} example */
const draftOf = ({ text, files }) => ({ text, files: Attachments.ofExample(files) });

/** Returns the example that the editor holds, with its own text and its own files. */
function exampleInEditor() {
  const example = examples.find(({ text }) => text === source.value);
  const count = attached.files.size;
  return example && attached.named("example").length === count && Object.keys(example.files).length === count ? example : undefined;
}

/** @param {Draft} next */
function load({ text, files }) {
  if (edited) replaced = { text: source.value, files: attached };
  byId("undo").hidden = !replaced;
  [attached, edited, source.value] = [files, false, text];
  clearVerdict();
  filesChanged();
}

function filesChanged() {
  calm();
  attached.remember();
  attached.list((name) => void remove(name).catch(complain));
  changed(0);
}

/** @param {string} name */
async function remove(name) {
  await attached.remove(name);
  filesChanged();
  byId("pick").focus();
}

/** @param {number} delay */
function changed(delay) {
  idempotencyKey = "";
  menu.value = exampleInEditor()?.id ?? ""; // so that an example that was changed can be chosen afresh
  remember("problem", source.value);
  recheck(delay);
}

/**
 * Sends the problem. It refuses while a file is lost, since the server could take another file of the same name.
 * @template T
 * @param {string} path
 * @param {boolean} withFiles
 * @param {RequestInit} options
 * @returns {Promise<T>}
 */
async function send(path, withFiles, options) {
  const lost = attached.named("lost");
  if (lost.length > 0) throw new Error(`The page could not keep ${lost.join(", ")} over the reload. Open each file again, or remove it.`);
  const body = new FormData();
  body.append("problem", new Blob([source.value])); // a plain field would get other line ends
  for (const [name, { content }] of withFiles ? attached.files : []) {
    if (content) body.append("files", content, name);
  }
  const query = withFiles ? attached.query : "";
  try {
    return await callJSON(path + query, { ...options, method: "POST", body });
  } catch (error) {
    if (!(query && error instanceof Refusal && error.reply.status === 404)) throw error;
    throw new Error(`The job that stored ${attached.named("job").join(", ")} is gone. Open each file again.`, { cause: error });
  }
}

/** @param {number} delay */
function recheck(delay) {
  checking.abort();
  checking = new AbortController();
  const { signal } = checking;
  if (byId("problem-view").hidden) return;
  check(delay, signal).catch((error) => {
    if (signal.aborted) return;
    clearVerdict();
    announce("Not checked", "");
    byId("faults").append(make("li", "", messageOf(error)));
  });
}

/**
 * @param {number} delay
 * @param {AbortSignal} signal
 */
async function check(delay, signal) {
  await pause(delay, signal);
  if (!source.value.trim()) {
    clearVerdict();
    return announce("Nothing to solve yet", "");
  }
  const withFiles = attached.size <= mostChecked;
  /** @type {import("./verdict.js").Validation | import("./server.js").Refused} */
  const reply = await send("page/check", withFiles, { signal });
  signal.throwIfAborted();
  if ("valid" in reply) return showSound(reply);
  const heldBack = withFiles ? [] : [...attached.files.keys()].map((name) => `${baseName(name)} is missing`);
  const errors = reply.errors?.filter(({ message }) => !heldBack.some((words) => message.includes(words)));
  if (errors?.length !== 0) return showFaults({ ...reply, errors });
  clearVerdict();
  announce("The files are checked when you solve", "");
}

async function submit() {
  checking.abort();
  idempotencyKey ||= crypto.getRandomValues(new Uint32Array(4)).join("-");
  const text = source.value;
  announce("Sending…", "");
  try {
    /** @type {import("./server.js").Job} */
    const job = await send("jobs", true, { headers: { "Idempotency-Key": idempotencyKey } });
    idempotencyKey = "";
    location.hash = `#/jobs/${job.id}`;
  } catch (error) {
    if (error instanceof Refusal && (error.reply.line || error.reply.errors)) return text === source.value && showFaults(error.reply);
    announce("Not sent", "");
    throw error;
  }
}

/** @param {Map<string, File>} all */
async function open(all) {
  const { problem, files } = sortOut(all);
  if (problem) {
    // Another problem's files may have the same names and other data. Only files that wait in an empty editor are this problem's.
    const text = await readProblem(problem);
    const own = source.value.trim() || attached.job || attached.named("example").length > 0 ? new Attachments() : attached;
    await own.add(files, text);
    load({ text, files: own });
  } else {
    await attached.add(files, source.value);
    edited = true;
    filesChanged();
  }
  location.hash = "#/";
}

/**
 * Puts a job's problem in the editor, with the files that the job has stored.
 * @param {string} id
 */
export async function editJob(id) {
  const [text, files] = await Promise.all([call(`jobs/${id}/problem`).then((reply) => reply.text()), Attachments.ofJob(id)]);
  if (text === source.value && attached.files.size === 0) edited = false; // there is nothing to restore
  load({ text, files });
  location.hash = "#/";
}

/** Removes the problem, its files and any replaced edits from the page and from the tab's storage. */
export function clearEditor() {
  [edited, replaced] = [false, undefined];
  load({ text: "", files: new Attachments() });
}

export function showEditor() {
  document.title = "pfbound";
  recheck(0);
}

function watchDrops() {
  const hasFiles = (/** @type {DragEvent} */ event) => event.dataTransfer?.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer || !hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    dropped(event.dataTransfer).then(open).catch(complain);
  });
}

export async function setUpEditor() {
  source.addEventListener("input", () => {
    edited = true;
    repaint();
    changed(300);
  });
  // The text area is as high as its text, but a browser scrolls it in the moment before it has grown.
  source.addEventListener("scroll", () => (source.scrollTop = 0));
  source.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) byId("solve").click();
  });
  menu.addEventListener("change", () => {
    const example = examples.find(({ id }) => id === menu.value);
    if (example) load(draftOf(example));
  });
  picker.addEventListener("change", () => {
    open(new Map([...(picker.files ?? [])].map((file) => [file.name, file]))).catch(complain);
    picker.value = "";
  });
  byId("pick").addEventListener("click", () => picker.click());
  byId("undo").addEventListener("click", () => {
    const back = replaced;
    replaced = undefined;
    if (back) load(back);
    edited = true;
    source.focus();
  });
  onClick("solve", submit);
  watchDrops();

  examples = await callJSON("page/assets/examples.json");
  menu.append(...examples.toSorted((a, b) => a.name.localeCompare(b.name)).map(({ id, name }) => new Option(name, id)));
  const [text, first] = [recall("problem"), examples.find(({ id }) => id === firstExample)];
  if (text !== null) load({ text, files: Attachments.recalled() });
  else if (first) load(draftOf(first));
  edited = source.value !== "" && !exampleInEditor();
}
