// One parameter's narrower interval: two thumbs, and a field for each.
import { find } from "./dom.js";

const steps = 100;
// So many characters fit a field of the usual width.
const usualLength = 9;

/**
 * Writes a value for a field, with the fifteen digits that are free of rounding error.
 * @param {number} value
 */
function written(value) {
  const plain = String(Number(value.toPrecision(15)));
  const short = Number(plain).toExponential().replace("+", "");
  return plain.length > 7 && short.length < plain.length ? short : plain;
}

export class Slider {
  /**
   * @param {HTMLElement} element
   * @param {() => void} moved
   */
  constructor(element, moved) {
    const input = (/** @type {string} */ selector) => find(selector, HTMLInputElement, element);
    this.element = element;
    this.name = element.dataset.name ?? "";
    this.low = Number(element.dataset.low);
    this.high = Number(element.dataset.high);
    this.ends = { from: this.low, to: this.high };
    // The fields have room for every step from the start, so that nothing moves while a thumb is dragged.
    this.longest = Math.max(...Array.from({ length: steps + 1 }, (_, step) => written(this.valueAt(step)).length));
    this.known = input("[type=checkbox]");
    this.refusal = find(".refusal", HTMLElement, element);
    this.controls = /** @type {const} */ (["from", "to"]).map((end) => ({ end, thumb: input(`.${end}[type=range]`), field: input(`.${end}[type=number]`) }));

    for (const { end, thumb, field } of this.controls) {
      thumb.max = String(steps);
      thumb.addEventListener("input", () => {
        this.move(end, this.valueAt(thumb.valueAsNumber));
        moved();
      });
      field.addEventListener("change", () => {
        this.move(end, Number.isNaN(field.valueAsNumber) ? this.ends[end] : field.valueAsNumber);
        moved();
      });
    }
    this.known.addEventListener("change", () => {
      const { from, to } = this.ends;
      if (this.known.checked) this.move("to", from === to ? to : this.tidy(from / 2 + to / 2));
      else this.reset();
      moved();
    });
    this.show();
  }

  /**
   * Keeps the digits that tell two steps apart.
   * @param {number} value
   */
  tidy(value) {
    const lastPlace = Math.floor(Math.log10((this.high - this.low) / steps)) - 1;
    const digits = Math.floor(Math.log10(Math.abs(value))) - lastPlace + 1;
    return digits < 1 ? 0 : Number(value.toPrecision(Math.min(17, digits)));
  }

  /** @param {number} step */
  valueAt(step) {
    if (step === 0 || step === steps) return step === 0 ? this.low : this.high;
    return this.tidy(this.low + ((this.high - this.low) * step) / steps);
  }

  /**
   * An end that meets the other pushes it along, so that neither is ever stuck under the other.
   * @param {"from" | "to"} end
   * @param {number} wanted
   */
  move(end, wanted) {
    const value = Math.min(this.high, Math.max(this.low, wanted));
    const { from, to } = this.ends;
    this.ends = this.known.checked ? { from: value, to: value } : { from: Math.min(from, value), to: Math.max(to, value), [end]: value };
    this.show();
  }

  reset() {
    this.known.checked = false;
    this.ends = { from: this.low, to: this.high };
    this.show();
  }

  show() {
    const share = (/** @type {number} */ value) => (value - this.low) / (this.high - this.low);
    for (const { end, thumb, field } of this.controls) {
      const value = this.ends[end];
      thumb.valueAsNumber = Math.round(steps * share(value));
      field.value = thumb.ariaValueText = written(value);
      this.longest = Math.max(this.longest, field.value.length);
    }
    this.element.classList.toggle("long", this.longest > usualLength);
    this.element.style.setProperty("--characters", String(this.longest));
    // At the right end, the lower thumb has to lie on top to be pulled away.
    this.element.classList.toggle("crowded", this.ends.from === this.high);
    this.element.classList.toggle("known", this.known.checked);
    const chosen = find(".chosen", SVGElement, this.element);
    chosen.setAttribute("x", `${100 * share(this.ends.from)}%`);
    chosen.setAttribute("width", `${100 * (share(this.ends.to) - share(this.ends.from))}%`);
  }

  /** What to ask of this parameter; nothing while it has its whole interval. */
  get narrowed() {
    const { from, to } = this.ends;
    if (from === this.low && to === this.high) return undefined;
    return from === to ? from : [from, to];
  }
}
