// The view in which a problem is chosen, edited and submitted.
import { byId, calm, complain, find, make, messageOf, onClick, pause } from "./dom.js";
import { baseName, dropped, readProblem, sortOut } from "./files.js";
import { size } from "./format.js";
import { recall, remember } from "./memory.js";
import { callJSON, Refusal } from "./server.js";
import { announce, clearVerdict, repaint, showFaults, showSound } from "./verdict.js";

/**
 * @typedef {{id: string, name: string, text: string, files: Record<string, string>}} Example
 * @typedef {{text: string, files: Map<string, Blob>, example: string}} Draft
 */

const firstExample = "tie-rod";
// More bytes of files than this are not sent at every pause in the typing.
const mostChecked = 4 << 20;

const source = find("#source", HTMLTextAreaElement);
const menu = find("#examples", HTMLSelectElement);
const picker = find("#picker", HTMLInputElement);

/** @type {Example[]} */
let examples = [];
/** @type {Omit<Draft, "text">} The text is in the text area. */
let draft = { files: new Map(), example: "" };
/** @type {Draft | undefined} Edits that something else has replaced. */
let replaced;
/** @type {Map<string, Map<string, Blob>>} The server gives no files back, so those of this visit's jobs are kept. */
const sent = new Map();
let edited = false;
let checking = new AbortController();
// It stays the same until a submission is known to have arrived, so that a retry makes no second job.
let idempotencyKey = "";

/** @param {Example} example */
const draftOf = ({ id, text, files }) => ({ text, example: id, files: new Map(Object.entries(files).map(([name, content]) => [name, new Blob([content])])) });

/** @param {Draft} next */
function load({ text, ...rest }) {
  if (edited) replaced = { ...draft, text: source.value };
  byId("undo").hidden = !replaced;
  [draft, edited, source.value, menu.value] = [rest, false, text, rest.example];
  calm();
  clearVerdict();
  listFiles();
  changed(0);
}

function listFiles() {
  byId("files").replaceChildren(...[...draft.files].map(([name, file]) => {
    const remove = make("button", "quiet", "×");
    remove.ariaLabel = remove.title = `Remove ${name}`;
    remove.addEventListener("click", () => {
      draft.files.delete(name);
      listFiles();
      changed(0);
      byId("pick").focus();
    });
    return make("li", "", make("span", "name", name), make("span", "note", size(file.size)), remove);
  }));
}

/** @param {number} delay */
function changed(delay) {
  idempotencyKey = "";
  remember("problem", source.value);
  remember("example", draft.example);
  recheck(delay);
}

/** @param {boolean} withFiles */
function form(withFiles) {
  const body = new FormData();
  body.append("problem", new Blob([source.value])); // a plain field would get other line ends
  for (const [name, file] of withFiles ? draft.files : []) body.append("files", file, name);
  return body;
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
  const withFiles = [...draft.files.values()].reduce((sum, file) => sum + file.size, 0) <= mostChecked;
  /** @type {import("./verdict.js").Validation | import("./server.js").Refused} */
  const reply = await callJSON("page/check", { method: "POST", body: form(withFiles), signal });
  signal.throwIfAborted();
  if ("valid" in reply) return showSound(reply);
  const heldBack = withFiles ? [] : [...draft.files.keys()].map((name) => `${baseName(name)} is missing`);
  const errors = reply.errors?.filter(({ message }) => !heldBack.some((words) => message.includes(words)));
  if (errors?.length !== 0) return showFaults({ ...reply, errors });
  clearVerdict();
  announce("The files are checked when you solve", "");
}

async function submit() {
  checking.abort();
  idempotencyKey ||= crypto.getRandomValues(new Uint32Array(4)).join("-");
  const [text, files] = [source.value, new Map(draft.files)];
  announce("Sending…", "");
  try {
    /** @type {import("./server.js").Job} */
    const job = await callJSON("jobs", { method: "POST", body: form(true), headers: { "Idempotency-Key": idempotencyKey } });
    sent.set(job.id, files);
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
    // Files that came first are this problem's, unless they are an example's.
    load({ text: await readProblem(problem), files: new Map([...(draft.example ? [] : draft.files), ...files]), example: "" });
  } else {
    for (const [name, file] of files) {
      // It takes the place of the one that has its name within a folder.
      const namesakes = [...draft.files.keys()].filter((other) => baseName(other) === name);
      draft.files.set(namesakes.length === 1 ? namesakes.join() : name, file);
    }
    calm();
    listFiles();
    changed(0);
  }
  location.hash = "#/";
}

/**
 * Puts a job's problem in the editor.
 * @param {string} id
 * @param {string} text
 */
export function editJob(id, text) {
  const example = examples.find((each) => each.text === text);
  const files = sent.get(id);
  if (text === source.value) edited = false; // there is nothing to restore
  load(example && !files ? draftOf(example) : { text, files: new Map(files), example: example?.id ?? "" });
  location.hash = "#/";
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
    menu.value = ""; // so that the same example can be chosen afresh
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
    [edited, menu.value] = [true, ""];
    source.focus();
  });
  onClick("solve", submit);
  watchDrops();

  examples = await callJSON("page/assets/examples.json");
  menu.append(...examples.toSorted((a, b) => a.name.localeCompare(b.name)).map(({ id, name }) => new Option(name, id)));
  const example = examples.find(({ id }) => id === (recall("example") ?? firstExample));
  const start = example ? draftOf(example) : { text: "", files: new Map(), example: "" };
  const text = recall("problem") ?? start.text;
  load({ ...start, text });
  if (text !== start.text) [edited, menu.value] = [true, ""];
}
