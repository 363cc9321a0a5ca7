// What the tab keeps across a reload. Gateways behind one proxy share an origin, so each has its own items.

/** @typedef {'key'|'ticket'} Item */

/** @param {Item} item */
const nameOf = (item) => `tesgate.${item} ${location.pathname}`;

/** @param {Item} item */
export const recall = (item) => sessionStorage.getItem(nameOf(item));

/** @param {Item} item @param {string} text empty to forget it */
export function remember(item, text) {
  // If the storage is full, an older ticket must not come back in place of this one.
  sessionStorage.removeItem(nameOf(item));
  try {
    if (text) sessionStorage.setItem(nameOf(item), text);
  } catch {
    // The page works on without it.
  }
}
