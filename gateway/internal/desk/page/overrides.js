// @ts-check
// The table of overrides: risk approves or declines them, and the broker then reserves the trade.

/** @import {Override} from './types.js' */
import { call, route } from './api.js';
import { change } from './booking.js';
import { ask } from './dialog.js';
import { badge, button, el, nothing, table } from './dom.js';
import { capitalised, minuteText, tradeText, words } from './format.js';
import { may, session } from './session.js';
import { openTicket, reserveTicket } from './ticket.js';

/** @param {string} [state] @returns {Promise<Override[]>} */
export const loadOverrides = async (state) =>
  (/** @type {{overrides: Override[]}} */ (await call('GET', 'v1/overrides', { query: { state } }))).overrides;

/** @param {Override} o */
const described = (o) => [`${tradeText(o.trade)} for ${o.accounts.join(', ')}`, ...o.breaches.map((r) => `${capitalised(r.message)}.`), `${o.asked_by}: “${o.reason}”`];

/** @param {Override} o */
const approve = (o) => ask({
  title: 'Approve the override', text: described(o), verb: 'Approve',
  fields: [{ name: 'reason', label: 'Why you approve', required: true }],
  act: ({ reason }) => change('POST', route`v1/overrides/${o.id}/approve`, { reason }),
});

/** @param {Override} o @param {string} verb */
const decline = (o, verb) => ask({
  title: `${verb} the override`, text: described(o), verb, grave: true,
  fields: [{ name: 'reason', label: 'Reason, if you like' }],
  act: ({ reason }) => change('DELETE', route`v1/overrides/${o.id}`, { reason }),
});

/** @param {Override} o */
function reserve(o) {
  openTicket(o.trade);
  reserveTicket();
}

/** @param {Override} o */
function actions(o) {
  const own = o.asked_by === session.caller.name, open = o.state === 'WAITING' || o.state === 'APPROVED';
  const action = (/** @type {string} */ verb, /** @type {() => unknown} */ act, style = 'small') => button(verb, act, { class: style, 'aria-label': `${verb} ${o.id}` });
  const refusal = own ? 'Withdraw' : 'Decline';
  return !open || !may('broker', 'risk') ? [] : [
    o.state === 'APPROVED' && action('Reserve', () => reserve(o), 'small primary'),
    o.state === 'WAITING' && may('risk') && !own && action('Approve', () => approve(o), 'small primary'),
    action(refusal, () => decline(o, refusal)),
  ];
}

/** @type {Record<Override['state'], Parameters<typeof badge>[0]>} */
const tones = { WAITING: 'warn', APPROVED: 'good', DECLINED: 'bad', USED: 'plain' };

/** @param {Override} o */
const row = (o) => el('tr', {},
  el('td', {}, el('span', 'trade', tradeText(o.trade)),
    o.breaches.map((r) => el('small', {}, capitalised(r.message))),
    el('small', {}, `${o.accounts.join(', ')} · ${o.asked_by} at ${minuteText(o.asked_at)}: “${o.reason}”`),
    o.decided_by && el('small', {}, `${words(o.state)} by ${o.decided_by}`, o.decision_reason && `: “${o.decision_reason}”`),
    o.state === 'WAITING' && !session.caller.keys_required && el('small', {}, 'Approval takes a second key, and this gateway has no keys.')),
  el('td', 'tight', badge(tones[o.state], words(o.state))),
  el('td', 'buttons', actions(o)));

/** @param {Override[]} overrides */
export const overrideTable = (overrides) => (overrides.length ? table(['Trade', 'State', ''], overrides.map(row)) : nothing('None.'));
