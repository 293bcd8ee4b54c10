// Where a fault lies in the text of a problem. The server has judged the text, so nothing is checked here.

/** @typedef {{start: number, end: number}} Span */

/**
 * Splits any text into JSON's tokens. A string that is not closed ends with its line.
 * @param {string} text
 */
export function* tokens(text) {
  for (const match of text.matchAll(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|[{}[\],:]|[^\s{}[\],:"]+/g)) {
    yield { word: match[0], start: match.index, end: match.index + match[0].length };
  }
}

/** @param {string} word */
function pointerKey(word) {
  try {
    return String(JSON.parse(word)).replaceAll("~", "~0").replaceAll("/", "~1");
  } catch {
    return word;
  }
}

/**
 * Finds the key and the first token of each value that lies on the way to one of the pointers.
 * @param {string} text
 * @param {string[]} pointers
 */
function index(text, pointers) {
  const wanted = new Set(pointers.flatMap(ancestry));
  /** @type {Map<string, {key?: Span, value: Span}>} */
  const places = new Map();
  /** @type {{pointer: string, object: boolean, count: number, name: string, key?: Span}[]} */
  const open = [];
  for (const token of tokens(text)) {
    const parent = open.at(-1);
    if (token.word === "}" || token.word === "]") {
      open.pop();
    } else if (token.word === ",") {
      if (parent) Object.assign(parent, { count: parent.count + 1, key: undefined });
    } else if (parent?.object && !parent.key) {
      Object.assign(parent, { key: token, name: pointerKey(token.word) });
    } else if (token.word !== ":") {
      const pointer = parent ? `${parent.pointer}/${parent.object ? parent.name : parent.count}` : "";
      if (wanted.has(pointer)) places.set(pointer, { key: parent?.key, value: token });
      if (token.word === "{" || token.word === "[") open.push({ pointer, object: token.word === "{", count: 0, name: "" });
    }
  }
  return places;
}

/**
 * Lists a pointer and those around it, the innermost first.
 * @param {string} pointer
 */
function ancestry(pointer) {
  return pointer.split("/").map((_, i, keys) => keys.slice(0, keys.length - i).join("/"));
}

/**
 * Returns the word at a character of a formula, counted from 1 in the string as it is decoded.
 * @param {string} text
 * @param {Span} string
 * @param {number} character
 */
function inFormula(text, string, character) {
  const inside = text.slice(string.start + 1, string.end - 1);
  const found = [...inside.matchAll(/\\ud[89ab]..\\u....|\\u....|\\.|./gisu)][character - 1];
  if (!found) return { start: string.end - 1, end: string.end };
  const start = string.start + 1 + found.index;
  return { start, end: start + (/^[\p{L}\p{M}\p{N}_]+/u.exec(inside.slice(found.index)) ?? found)[0].length };
}

/**
 * Returns a place for each fault. One about something that is left out goes to what should hold it.
 * @param {string} text
 * @param {import("./server.js").Fault[]} faults
 * @returns {Span[]}
 */
export function locateFaults(text, faults) {
  const places = index(text, faults.map((fault) => fault.pointer));
  return faults.map(({ pointer, message }) => {
    const place = ancestry(pointer).map((each) => places.get(each)).find(Boolean);
    if (!place) return { start: 0, end: 0 };
    const { key, value } = place;
    const first = text.charAt(value.start);
    const character = /\(at character (\d+)\)/.exec(message);
    if (character && first === '"') return inFormula(text, value, Number(character[1]));
    return { start: (key ?? value).start, end: ("{[".includes(first) ? key ?? value : value).end };
  });
}

/**
 * Returns the token at a line and a column, or the last one before it. Both count from 1, and
 * the column counts characters, not UTF-16 units.
 * @param {string} text
 * @param {number} line
 * @param {number} column
 * @returns {Span}
 */
export function locateSyntax(text, line, column) {
  const lines = text.split("\n", line);
  const offset = [...lines.slice(0, -1), [...(lines.at(-1) ?? "")].slice(0, column - 1).join("")].join("\n").length;
  let found = { start: 0, end: 0 };
  for (const token of tokens(text)) {
    if (token.start > offset) break;
    found = token;
  }
  return found;
}

/**
 * @param {string} text
 * @param {number} offset
 */
export const lineOf = (text, offset) => text.slice(0, offset).split("\n").length;
