// Finding and making elements. Text always goes in as text.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} within
 * @returns {T}
 */
export function find(selector, type, within = document) {
  const element = within.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`The page has no ${selector}.`);
  return element;
}

/** @param {string} id */
export const byId = (id) => find(`#${id}`, HTMLElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * Shows what went wrong at the top of the page. Work that was called off is no trouble.
 * @param {unknown} error
 */
export function complain(error) {
  if (!(error instanceof DOMException && error.name === "AbortError")) byId("trouble").textContent = messageOf(error);
}

export function calm() {
  byId("trouble").textContent = "";
}

/**
 * Runs an action at each click, but never two at once.
 * @param {string} id
 * @param {() => Promise<unknown>} action
 */
export function onClick(id, action) {
  const button = byId(id);
  button.addEventListener("click", () => {
    // A disabled button would lose the keyboard's focus.
    if (button.ariaDisabled) return;
    button.ariaDisabled = "true";
    calm();
    action().catch(complain).finally(() => (button.ariaDisabled = null));
  });
}

/**
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 */
export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal.throwIfAborted();
}
