// @ts-check
// What ends a reservation: it is confirmed or released. Each dialog follows the trade while it is open.

/** @import {Options} from './api.js' */
/** @import {Reservation} from './types.js' */
import { call, route } from './api.js';
import { ask } from './dialog.js';
import { rowButton } from './dom.js';
import { tradeText } from './format.js';
import { lookUp } from './link.js';
import { announce, may } from './session.js';
import { toast } from './toast.js';

/** A change is worth a longer wait than a check: without an answer, nobody knows whether it was made. */
const timeout = 20_000;

/**
 * Makes a change, and has the page look again even if it failed: someone else may have been first.
 * @template T
 * @param {string} method @param {string} path @param {unknown} json @param {Options} options
 * @returns {Promise<T>}
 */
export const change = (method, path, json, options = {}) =>
  /** @type {Promise<T>} */ (call(method, path, { json, timeout, ...options })).finally(() => announce('book'));

/** @param {Reservation} r */
export const described = (r) => `${r.id}: ${tradeText(r.trade)} for ${r.accounts.join(', ')}`;

/** Who has ended a reservation, and how. @param {Reservation} r */
export function fate(r) {
  const what = r.replaced_by ? `amended to ${r.replaced_by}` : r.state.toLowerCase();
  return `${what}${r.changed_by ? ` by ${r.changed_by}` : ''}`;
}

/** Bars a dialog once its trade has moved on. @param {Reservation} seen */
const whileAsSeen = (seen) => async () => {
  const current = await lookUp(seen.id);
  if (!current) return { obstacle: `${seen.id} is no longer in the book.` };
  return current.state === seen.state ? {} : { obstacle: `${seen.id} has been ${fate(current)} meanwhile.` };
};

/** @param {Reservation} r */
const confirm = (r) =>
  ask({
    title: 'Confirm the trade',
    text: [described(r), 'Confirm once Eurex has taken it. After that, only risk can release it.'],
    watch: whileAsSeen(r),
    fields: [{ name: 'tes_id', label: "Eurex's TES id, if you have it" }],
    goal: `The confirmation of ${r.id}`,
    answers: [
      {
        verb: 'Confirm',
        async act({ tes_id }) {
          await change('POST', route`v1/trades/${r.id}/confirm`, tes_id ? { tes_id } : {});
          toast(`${r.id} is confirmed.`);
        },
      },
    ],
  });

/** @param {Reservation} r */
function release(r) {
  const confirmed = r.state === 'CONFIRMED';
  const reason = { name: 'reason', label: confirmed ? 'Reason' : 'Reason, if you like', required: confirmed };
  return ask({
    title: confirmed ? 'Release a confirmed trade' : 'Release the trade',
    text: [
      described(r),
      confirmed && 'Eurex has taken this trade. Releasing it here cancels nothing there.',
      'Its limit becomes free again, and its id cannot be used again.',
    ],
    watch: whileAsSeen(r),
    fields: confirmed ? [reason] : [reason, { name: 't7_error', label: "If T7 refused it, T7's own words" }],
    goal: `The release of ${r.id}`,
    grave: true,
    answers: [
      {
        verb: 'Release',
        async act({ reason, t7_error }) {
          await change(
            'DELETE',
            route`v1/trades/${r.id}`,
            { reason, t7_error: t7_error || undefined },
            { query: { if_state: r.state } },
          );
          toast(`${r.id} is released.`);
        },
      },
    ],
  });
}

/** @param {Reservation} r */
const correctTESID = (r) =>
  ask({
    title: 'Correct the TES id',
    text: [described(r)],
    watch: whileAsSeen(r),
    fields: [
      { name: 'tes_id', label: "Eurex's TES id; empty for none", value: r.tes_id },
      { name: 'reason', label: 'Reason', required: true },
    ],
    goal: `The correction of ${r.id}`,
    answers: [{ verb: 'Correct', act: (values) => change('PUT', route`v1/trades/${r.id}/tes_id`, values) }],
  });

/** The buttons for what the caller may do with a trade of the book. @param {Reservation} r */
export function endings(r) {
  const releasing = rowButton('Release', r.id, () => release(r));
  if (r.state === 'RESERVED' && may('broker', 'risk')) return [rowButton('Confirm', r.id, () => confirm(r)), releasing];
  return r.state === 'CONFIRMED' && may('risk')
    ? [rowButton('Correct TES id', r.id, () => correctTESID(r)), releasing]
    : [];
}
