// What outlives a reload, but not the tab. A browser may refuse to store, or be full; the page then works on without.

/** @param {string} key */
export function recall(key) {
  try {
    return sessionStorage.getItem(`pfbound.${key}`);
  } catch {
    return null;
  }
}

/**
 * Reports whether the value was stored.
 * @param {string} key
 * @param {string} value
 */
export function remember(key, value) {
  try {
    sessionStorage.removeItem(`pfbound.${key}`); // better none than an old one
    sessionStorage.setItem(`pfbound.${key}`, value);
    return true;
  } catch {
    return false; // it is still on the screen
  }
}
