// Asks what the bounds would be for the sliders' intervals, and shows the answer on the result's axis.
import { byId, find, make, messageOf } from "./dom.js";
import { probability } from "./format.js";
import { callJSON, Refusal } from "./server.js";
import { Slider } from "./slider.js";

/**
 * @typedef {{pf: number, log10_pf: number | null, cov: number | null, ci95: [number, number] | null, beta: number | null}} Bound
 * @typedef {{lower: Bound, upper: Bound, warnings: {message: string}[]}} Answer
 */

/** @param {Bound} bound */
const logOf = (bound) => bound.log10_pf ?? Math.log10(bound.pf);

/**
 * Returns the words that must stand before a bound, or in its place. It follows solve.Read on the server, which explains the numbers.
 * @param {Bound} bound
 * @param {"lower" | "upper"} end
 */
function standing({ pf, cov, ci95 }, end) {
  const [nearOne, stdErrors, skew] = [0.5, 3, 1.5];
  if (!ci95) return "";
  const [low, high] = ci95;
  if (low === 0 && high === 1) return "not known";
  if (end === "lower") return low === 0 && pf > 0 ? "at most" : "";
  const above = -Math.log(pf);
  return high === 1 && (pf < nearOne || (above > stdErrors * (cov ?? 0) && above > skew * Math.log(pf / low))) ? "at least" : "";
}

/**
 * @param {SVGElement} axis
 * @param {Answer} answer
 */
function draw(axis, answer) {
  const [low = 0, high = 0, start = 0] = [axis.dataset.low, axis.dataset.high, axis.dataset.start].map(Number);
  /** @param {number} log */
  const at = (log) => (log === -Infinity ? 0 : start + (100 - start) * Math.min(1, Math.max(0, (log - low) / (high - low))));
  /** @type {(selector: string, places: Record<string, number>) => void} */
  const put = (selector, places) => {
    for (const [name, percent] of Object.entries(places)) find(selector, SVGElement, axis).setAttribute(name, `${percent}%`);
  };
  for (const end of /** @type {const} */ (["lower", "upper"])) {
    const { pf, ci95, log10_pf } = answer[end];
    const x = at(logOf(answer[end]));
    const [x1 = x, x2 = x] = ci95 && (pf > 0 || log10_pf === null) ? ci95.map((p) => at(Math.log10(p))) : [];
    find(`.${end}`, SVGElement, axis).classList.toggle("unsettled", standing(answer[end], end) !== "");
    put(`.${end} .stop`, { x1: x, x2: x });
    put(`.${end} .whisker`, { x1, x2 });
  }
  const x = at(logOf(answer.lower));
  put(".span", { x, width: Math.max(0, at(logOf(answer.upper)) - x) });
}

/**
 * @param {Bound} bound
 * @param {string} label
 * @param {boolean} settled The reliability index of a bound that is not settled would promise too much.
 */
function detail({ beta, ci95 }, label, settled) {
  const interval = ci95 ? ["95% within ", ...probability(Math.log10(ci95[0])), " to ", ...probability(Math.log10(ci95[1]))] : ["no interval"];
  return make("span", "", label, ...interval, beta === null || !settled ? "" : `, β\u00a0${beta.toFixed(2).replace("-", "−")}`);
}

/**
 * Writes one line of an answer that cannot be given as a range.
 * @param {Bound} bound
 * @param {"lower" | "upper"} end
 */
function stated(bound, end) {
  const words = standing(bound, end);
  const number = words === "not known" ? [] : [words && " ", ...probability(logOf(bound))];
  return make("span", `${end} stated`, make("span", "word", end === "lower" ? "Lower bound" : "Upper bound"), " ", words, ...number);
}

/** @param {Answer} answer */
function word({ lower, upper, warnings }) {
  const settled = !standing(lower, "lower") && !standing(upper, "upper");
  const sharp = settled && logOf(lower) === logOf(upper);
  const range = settled
    ? [make("span", "lower", ...probability(logOf(lower))), " ", make("span", "word", "to"), " ", make("span", "upper", ...probability(logOf(upper)))]
    : [stated(lower, "lower"), " ", stated(upper, "upper")];
  byId("what-if-answer").replaceChildren(...(sharp ? probability(logOf(upper)) : range));
  byId("what-if-detail").replaceChildren(...(sharp ? [detail(upper, "", true)] : [detail(lower, "Lower: ", settled), detail(upper, "Upper: ", settled)]));
  byId("what-if-remarks").replaceChildren(...warnings.map(({ message }) => make("p", "warning", message)));
}

/**
 * Puts each reason by the slider that it names, and the others below them all.
 * @param {unknown} error
 * @param {Slider[]} sliders
 */
function explain(error, sliders) {
  const faults = (error instanceof Refusal && error.reply.errors) || [{ pointer: "", message: messageOf(error) }];
  const remarks = [];
  for (const { pointer, message } of faults) {
    const name = pointer.split("/")[2]?.replaceAll("~1", "/").replaceAll("~0", "~");
    const slider = sliders.find((each) => each.name === name);
    if (slider) slider.refusal.textContent = message;
    else remarks.push(message);
    slider?.element.closest("details")?.setAttribute("open", "");
  }
  byId("what-if-remarks").replaceChildren(...remarks.map((text) => make("p", "refusal", text)));
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
export function setUpWhatIf(id, signal) {
  const outcome = document.querySelector(".outcome");
  if (!outcome) return;
  const axis = find(".plot", SVGElement, outcome);
  const sliders = [...byId("what-if").querySelectorAll("div.slider")].map((element) => new Slider(/** @type {HTMLElement} */ (element), () => void ask()));
  const question = () => JSON.stringify({ parameters: Object.fromEntries(sliders.map(({ name, narrowed }) => [name, narrowed])) });
  const untouched = question();
  /** @type {Answer} The job's own bounds need no question, and reweighting would give slightly different ones. */
  const whole = JSON.parse(outcome.getAttribute("data-whole") ?? "");

  /** @param {Answer} answer */
  const show = (answer) => {
    draw(axis, answer);
    word(answer);
  };

  // One question is under way at a time, and the next is for wherever the sliders are by then.
  const ask = async () => {
    if (outcome.ariaBusy) return;
    outcome.ariaBusy = "true";
    for (let body = ""; body !== question();) {
      body = question();
      const asked = body === untouched ? Promise.resolve(whole) : callJSON(`jobs/${id}/what-if`, { method: "POST", body, signal, headers: { "Content-Type": "application/json" } });
      const [reply] = await Promise.allSettled([asked]);
      if (signal.aborted) return;
      for (const { refusal } of sliders) refusal.textContent = "";
      outcome.classList.toggle("refused", reply.status === "rejected");
      if (reply.status === "rejected") explain(reply.reason, sliders);
      else show(reply.value);
    }
    outcome.ariaBusy = null;
  };

  byId("what-if-reset").addEventListener("click", () => {
    for (const slider of sliders) slider.reset();
    void ask();
  });
  show(whole);
}
