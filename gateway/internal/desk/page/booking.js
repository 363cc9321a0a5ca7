// What ends a reservation: it is confirmed or released. Each dialog follows the trade while it is open.

import { ifAsSeen, route } from './api.js';
import { ask, freeReason, neededReason } from './dialog.js';
import { tradeText } from './format.js';
import { lookUp } from './judge.js';
import { change, may } from './session.js';
import { rowButton } from './widgets.js';

/** @param {Reservation} r */
export const described = (r) => `${r.id}: ${tradeText(r.trade)} for ${r.accounts.join(', ')}`;

/** Who has ended a reservation, and how. @param {Reservation} r */
export function fate(r) {
  const what = r.replaced_by ? `amended to ${r.replaced_by}` : r.state.toLowerCase();
  return `${what}${r.changed_by ? ` by ${r.changed_by}` : ''}`;
}

/** Bars a dialog once its trade has moved on. @param {Reservation} seen */
export const whileAsSeen = (seen) => async () => {
  const current = await lookUp(seen.id);
  if (!current) return { obstacle: `${seen.id} is no longer in the book.` };
  if (current.state !== seen.state) return { obstacle: `${seen.id} has been ${fate(current)} meanwhile.` };
  if (current.t7?.status !== seen.t7?.status) return { obstacle: `${seen.id} has moved on in T7 meanwhile.` };
  return { obstacle: current.tes_id !== seen.tes_id && `${seen.id} has another TES id meanwhile.` };
};

/** @param {Reservation} r */
const confirm = (r) =>
  ask({
    title: 'Confirm the trade',
    text: [described(r), 'Confirm once Eurex has taken it. After that, only risk can release it.'],
    watch: whileAsSeen(r),
    fields: [{ name: 'tes_id', label: "Eurex's TES id, if you have it" }],
    goal: `The confirmation of ${r.id}`,
    success: `${r.id} is confirmed.`,
    verb: 'Confirm',
    act: ({ tes_id }) => change('POST', route`v1/trades/${r.id}/confirm`, tes_id ? { tes_id } : {}),
  });

/** @param {Reservation} r */
function release(r) {
  const confirmed = r.state === 'CONFIRMED';
  const refusal = { name: 't7_error', label: "If T7 refused it, T7's own words" };
  const query = { if_state: r.state, ...ifAsSeen(r) };
  return ask({
    title: confirmed ? 'Release a confirmed trade' : 'Release the trade',
    text: [
      described(r),
      confirmed && 'Eurex has taken this trade. Releasing it here cancels nothing there.',
      !confirmed && r.t7 && 'It has been sent to T7, and is deleted there first.',
      'Its limit becomes free again, and its id cannot be used again.',
    ],
    watch: whileAsSeen(r),
    fields: confirmed ? [neededReason] : r.t7 ? [freeReason] : [freeReason, refusal],
    goal: `The release of ${r.id}`,
    success: `${r.id} is released.`,
    grave: true,
    verb: 'Release',
    act: ({ reason, t7_error }) =>
      change('DELETE', route`v1/trades/${r.id}`, { reason, t7_error: t7_error || undefined }, query),
  });
}

/** @param {Reservation} r */
const correctTESID = (r) =>
  ask({
    title: 'Correct the TES id',
    text: [described(r)],
    watch: whileAsSeen(r),
    fields: [{ name: 'tes_id', label: "Eurex's TES id; empty for none", value: r.tes_id }, neededReason],
    goal: `The correction of ${r.id}`,
    verb: 'Correct',
    act: (values) => change('PUT', route`v1/trades/${r.id}/tes_id`, values, ifAsSeen(r)),
  });

/** The buttons for what the caller may do with a trade of the book. @param {Reservation} r */
export function endings(r) {
  const open = r.state === 'RESERVED' && may('broker', 'risk');
  const done = r.state === 'CONFIRMED' && may('risk');
  return [
    // T7 itself confirms what was sent to it.
    open && !r.t7 && rowButton('Confirm', r.id, () => confirm(r)),
    done && rowButton('Correct TES id', r.id, () => correctTESID(r)),
    (open || done) && rowButton('Release', r.id, () => release(r)),
  ];
}
