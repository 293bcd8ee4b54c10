// The token, and the dialog that asks for it.
import { byId, find } from "./dom.js";
import { recall, remember } from "./memory.js";

const dialog = find("#token-dialog", HTMLDialogElement);
const field = find("#token", HTMLInputElement);

export let token = recall("token") ?? "";

/** @type {Promise<boolean> | undefined} */
let asking;
let declined = false;
// The token that the server has last refused. Whoever replaces that token is mending a slip, and keeps the editor's text.
let unknown = "";
let signedOut = () => {};

/**
 * Reports whether the token was changed. Requests that wait together share one dialog.
 * @param {string} fault
 */
function ask(fault) {
  asking ??= new Promise((resolve) => {
    byId("token-fault").textContent = fault;
    byId("token-forget").hidden = !token;
    byId("token-change").hidden = false;
    dialog.returnValue = "";
    dialog.showModal();
    dialog.addEventListener("close", () => {
      const before = token;
      if (dialog.returnValue) remember("token", (token = dialog.returnValue === "use" ? field.value.trim() : ""));
      if (dialog.returnValue === "forget" || (before !== "" && before !== unknown && before !== token)) signedOut();
      declined = dialog.returnValue !== "use";
      field.value = "";
      asking = undefined;
      resolve(dialog.returnValue !== "");
    }, { once: true });
  });
  return asking;
}

/**
 * Reports whether there is another token to try than the one that was refused. Whoever has
 * declined to give one is not asked again at each key press.
 * @param {string} refused
 */
export async function renew(refused) {
  unknown = refused;
  if (token === refused && !declined) await ask(refused ? "The server does not know that token." : "");
  return !declined && token !== "";
}

/**
 * @param {() => void} changed
 * @param {() => void} left Is called when a user forgets the token, or gives another in place of one that works.
 */
export function offerToken(changed, left) {
  signedOut = left;
  const button = byId("token-change");
  button.hidden = !token;
  button.addEventListener("click", () => void ask("").then((other) => other && changed()));
}
