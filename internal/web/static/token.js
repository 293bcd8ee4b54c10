// The token, and the dialog that asks for it.
import { byId, find } from "./dom.js";
import { recall, remember } from "./memory.js";

const dialog = find("#token-dialog", HTMLDialogElement);
const field = find("#token", HTMLInputElement);

export let token = recall("token") ?? "";

/** @type {Promise<boolean> | undefined} */
let asking;
let declined = false;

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
      if (dialog.returnValue) remember("token", (token = dialog.returnValue === "use" ? field.value.trim() : ""));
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
  if (token === refused && !declined) await ask(refused ? "The server does not know that token." : "");
  return !declined && token !== "";
}

/** @param {() => void} changed */
export function offerToken(changed) {
  const button = byId("token-change");
  button.hidden = !token;
  button.addEventListener("click", () => void ask("").then((other) => other && changed()));
}
