// The coloured and marked copy of the text, which shows through the text area.
import { byId, make } from "./dom.js";
import { tokens } from "./locate.js";

/** @typedef {import("./locate.js").Span} Span */

// Past this many characters, an element for each token would slow the typing.
const mostColoured = 60_000;

const backdrop = byId("backdrop");

/** @type {string[]} What each line shows, so that only those that change are laid out again. */
let painted = [];

/**
 * Cuts a line into stretches of one kind each.
 * @param {string} line
 * @param {Span[]} marks
 * @param {boolean} coloured
 */
function stretches(line, marks, coloured) {
  /** @type {string[]} */
  const kinds = Array(line.length).fill("");
  const all = coloured ? [...tokens(line)] : [];
  all.forEach(({ word, start, end }, i) => {
    if (word.startsWith('"')) kinds.fill(all[i + 1]?.word === ":" ? "member" : "string", start, end);
    else if (!"{}[],:".includes(word)) kinds.fill("literal", start, end);
  });
  for (const { start, end } of marks) kinds.fill("mark", Math.max(0, start), end);
  const element = make("div", "");
  for (let start = 0, end = 1; end <= line.length; end++) {
    const kind = kinds[start];
    if (kinds[end] === kind) continue;
    const part = line.slice(start, end);
    element.append(kind === "mark" ? make("mark", "", part) : kind ? make("span", kind, part) : part);
    start = end;
  }
  return element;
}

/**
 * @param {string} text
 * @param {Span[]} marks
 */
export function paint(text, marks) {
  const coloured = text.length <= mostColoured;
  let offset = 0;
  const lines = text.split("\n").map((line) => {
    const own = marks
      .filter(({ start, end }) => start < offset + line.length && end > offset)
      .map(({ start, end }) => ({ start: start - offset, end: end - offset }));
    offset += line.length + 1;
    return { line, own, key: `${coloured}${JSON.stringify(own)}${line}` };
  });
  const shared = Math.min(lines.length, painted.length);
  let before = 0;
  let after = 0;
  while (before < shared && lines[before]?.key === painted[before]) before++;
  while (before + after < shared && lines.at(-1 - after)?.key === painted.at(-1 - after)) after++;

  const changed = document.createRange();
  changed.setStart(backdrop, before);
  changed.setEnd(backdrop, painted.length - after);
  changed.deleteContents();
  const fresh = document.createDocumentFragment();
  for (const { line, own } of lines.slice(before, lines.length - after)) fresh.append(stretches(line, own, coloured));
  changed.insertNode(fresh);
  painted = lines.map(({ key }) => key);
}

/**
 * Brings a line into view, counted from 1.
 * @param {number} line
 */
export function reveal(line) {
  backdrop.children[line - 1]?.scrollIntoView({ block: "center" });
}
