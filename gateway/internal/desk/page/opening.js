// Finds a moment at which the market is open, for those who come on a closed day or at night.

import { get, longTimeout } from './api.js';
import { attempt } from './toast.js';
import { wallClock } from './format.js';
import { judgeAt, now, session } from './session.js';

const day = 86_400_000;

/** @param {Product} p @param {number} instant */
const isOpen = (p, instant) =>
  !p.closed && Date.parse(p.window_opens) <= instant && instant < Date.parse(p.window_closes);

/** Whether any product's window is open now. */
export const anyOpen = () =>
  session.products.size === 0 || [...session.products.values()].some((p) => isOpen(p, now()));

/** The days to try: those that the data has prices for, the current one first. */
function candidates() {
  const { date = '', days = [] } = session.refdata ?? {};
  if (days.length) return [...days.filter((d) => d >= date), ...days.filter((d) => d < date).reverse()].slice(0, 7);
  return Array.from({ length: 7 }, (_, i) => new Date(Date.parse(date) + i * day).toISOString().slice(0, 10));
}

/**
 * Judges from here on at 11:00, or as the window opens, on a day with prices.
 * @param {string} [code] of the product that must be open
 */
export const judgeWhileOpen = (code) =>
  attempt(async () => {
    for (const date of candidates()) {
      const at = `${date}T11:00`;
      const { products } = await get('v1/products', { at, product: code }, longTimeout);
      const open = products.find((p) => !p.closed);
      if (!open) continue;
      const [opens, closes] = [open.window_opens, open.window_closes].map((time) => wallClock(time).slice(0, 16));
      return judgeAt(!code || (opens <= at && at < closes) ? at : opens);
    }
    throw new Error('The reference data holds no day on which this market is open.');
  });
