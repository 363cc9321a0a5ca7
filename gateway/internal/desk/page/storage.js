// @ts-check
// What the tab keeps across a reload. Gateways behind one proxy share an origin, so each has its own items.

/** @typedef {'key'|'ticket'} Item */

/** @param {Item} item */
const nameOf = (item) => `tesgate.${item} ${location.pathname}`;

/** @param {Item} item */
export const recall = (item) => sessionStorage.getItem(nameOf(item));

/** @param {Item} item @param {string} text empty to forget it */
export function remember(item, text) {
  if (text) sessionStorage.setItem(nameOf(item), text);
  else sessionStorage.removeItem(nameOf(item));
}
