// What the server says of the problem in the editor: its faults, or what would run.
import { paint, reveal } from "./backdrop.js";
import { byId, find, make } from "./dom.js";
import { counted, words } from "./format.js";
import { lineOf, locateFaults, locateSyntax } from "./locate.js";

/** @typedef {{valid: true, method: string, estimator: string, parameters: Record<string, number[]>, unused_files?: string[]}} Validation */

const source = find("#source", HTMLTextAreaElement);

/** @type {import("./server.js").Fault[]} These keep their marks while the text is edited, until the next verdict. */
let standing = [];

/**
 * @param {string} text
 * @param {"" | "sound" | "faulty"} kind
 */
export function announce(text, kind) {
  Object.assign(byId("verdict"), { textContent: text, className: kind });
  source.ariaInvalid = String(kind === "faulty");
}

export function repaint() {
  paint(source.value, standing.length ? locateFaults(source.value, standing) : []);
}

export function clearVerdict() {
  standing = [];
  byId("faults").replaceChildren();
  byId("outlook").replaceChildren();
  repaint();
}

/** @param {Validation} validation */
export function showSound(validation) {
  clearVerdict();
  announce("No faults", "sound");
  const unused = validation.unused_files ?? [];
  if (unused.length > 0) byId("faults").append(make("li", "warning", `Not used, since the problem names no such file: ${unused.join(", ")}`));
  const facts = { Method: words(validation.method), Estimator: words(validation.estimator), Parameters: String(Object.keys(validation.parameters).length) };
  byId("outlook").append(...Object.entries(facts).flatMap(([name, value]) => [make("dt", "", name), make("dd", "", value)]));
}

/**
 * @param {string} message
 * @param {number} offset
 * @param {() => import("./locate.js").Span | undefined} locate Finds the place in the text as it is at a click.
 */
function listed(message, offset, locate) {
  const button = make("button", "", make("strong", "", `Line ${lineOf(source.value, offset)}`), message);
  button.addEventListener("click", () => {
    const { start = 0, end = 0 } = locate() ?? {};
    source.setSelectionRange(start, end);
    source.focus({ preventScroll: true });
    reveal(lineOf(source.value, start));
  });
  return make("li", "", button);
}

/** @param {import("./server.js").Refused} refused */
export function showFaults({ detail, line, column = 1, errors = [] }) {
  clearVerdict();
  if (line) {
    const span = locateSyntax(source.value, line, column);
    paint(source.value, [span]);
    announce("Not valid JSON", "faulty");
    byId("faults").append(listed(detail.replace(/^line \d+, column \d+: /, ""), span.start, () => span));
    return;
  }
  const starts = locateFaults(source.value, errors).map((span) => span.start);
  standing = errors;
  repaint();
  announce(counted(errors.length, "fault"), "faulty");
  const inOrder = errors.map((fault, i) => ({ fault, start: starts[i] ?? 0 })).sort((a, b) => a.start - b.start);
  for (const { fault, start } of inOrder) {
    // The server's advice is for curl.
    const message = fault.message.replace(/send it as a part named files.*/, "drop it on this page, or use Open files");
    byId("faults").append(listed(message, start, () => locateFaults(source.value, [fault])[0]));
  }
}
