// Requests to the server. Their paths are relative, so the page also works under a proxy's prefix.
import { renew, token } from "./token.js";

/**
 * @typedef {{pointer: string, message: string}} Fault
 * @typedef {{status: number, detail: string, line?: number, column?: number, errors?: Fault[]}} Refused
 * @typedef {{id: string, name: string, state: string, created_at: string, result?: {curves: unknown[] | null},
 *   progress: {phase: string, fraction: number, evaluations: number}, error?: {code: string, message: string}}} Job
 */

/** A reply that says no. Its status is 0 if none came. */
export class Refusal extends Error {
  /** @param {Refused} reply */
  constructor(reply) {
    super(reply.detail.replace(/^(the|there|this|you|a) /, (word) => word.charAt(0).toUpperCase() + word.slice(1)));
    this.reply = reply;
  }

  /** Whether the same request may work later. */
  get passing() {
    return [0, 502, 503, 504].includes(this.reply.status);
  }
}

/**
 * @param {string} path
 * @param {RequestInit} options
 * @returns {Promise<Response>}
 */
export async function call(path, options = {}) {
  const sent = token;
  const headers = new Headers(options.headers);
  if (sent) headers.set("Authorization", `Bearer ${sent}`);
  const response = await fetch(path, { ...options, headers, cache: "no-cache" }).catch(() => {
    options.signal?.throwIfAborted();
    const files = options.body instanceof FormData && options.body.has("files") ? ", or a file has changed since it was opened" : "";
    throw new Refusal({ status: 0, detail: `The server does not answer${files}.` });
  });
  if (response.ok) return response;
  if (response.status === 401) {
    if (await renew(sent)) return call(path, options);
    throw new Refusal({ status: 401, detail: "This server wants a token. Give one with Token, at the top of the page." });
  }
  if (response.headers.get("Content-Type") === "application/problem+json") throw new Refusal(await response.json());
  throw new Refusal({ status: response.status, detail: `The server, or a proxy before it, answered with the status ${response.status}.` });
}

/**
 * @template T
 * @param {string} path
 * @param {RequestInit} [options]
 * @returns {Promise<T>}
 */
export async function callJSON(path, options) {
  return (await call(path, options)).json();
}
