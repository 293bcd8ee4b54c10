// Numbers and times for people.
import { make } from "./dom.js";

/**
 * Writes a probability from its common logarithm, as plot.Probability does on the server.
 * @param {number} log
 * @returns {(Node | string)[]}
 */
export function probability(log) {
  const p = 10 ** log;
  if (log === -Infinity || p === 1) return [String(p)];
  if (p >= 0.09995) return [p.toFixed(p > 0.999 ? Math.min(16, Math.max(6, 1 - Math.floor(Math.log10(1 - p)))) : 3)];
  const power = Math.floor(log - Math.log10(0.9995));
  return [`${Math.max(1, 10 ** (log - power)).toFixed(2)}×10`, make("sup", "", `−${-power}`)];
}

/** @param {number} bytes */
export function size(bytes) {
  const step = Math.min(3, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** step).toPrecision(3))} ${["B", "kB", "MB", "GB"][step]}`;
}

/** @param {string} time */
export const moment = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param {string} key */
export const words = (key) => key.replaceAll("_", " ");

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {{name: string}} job */
export const nameOf = (job) => job.name.trim() || "Unnamed problem";
