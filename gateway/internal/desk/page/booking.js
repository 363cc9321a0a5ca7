// @ts-check
// What a broker does with a trade that passes: reserve it, then confirm or release it. Or ask for an override.

/** @import {Outcome} from './judge.js' */
/** @import {Reason, Reservation, Trade, Verdict} from './types.js' */
import { Failure, call, messageOf, route } from './api.js';
import { ask, toast } from './dialog.js';
import { button } from './dom.js';
import { capitalised, tradeText, wallClock } from './format.js';
import { unknown } from './judge.js';
import { announce, may, now } from './session.js';

/** A change is worth a longer wait than a check: without an answer, nobody knows whether it was made. */
const patience = 20_000;
const overridableCodes = ['PRICE_COLLAR_EXCEEDED', 'TRADE_LIMIT_EXCEEDED', 'DAILY_LIMIT_EXCEEDED'];

/** Such as 261215-9F3A61C2. Ids are the firm's, so it must not meet another desk's. */
export function newId() {
  const random = crypto.getRandomValues(new Uint32Array(1))[0].toString(16).toUpperCase().padStart(8, '0');
  return `${wallClock(now()).slice(2, 10).replaceAll('-', '')}-${random}`;
}

/** Why the trade cannot be booked whatever its verdict, or ''. @param {Outcome} outcome */
export function hindrance({ state, trade }) {
  if (!may('broker', 'risk')) return 'This key can check, but not reserve.';
  if (!trade || (state !== 'accept' && state !== 'reject')) return '';
  if (trade.at) return 'Only a trade judged now can be reserved.';
  return trade.account || trade.sides?.some((side) => side.account) ? '' : 'Name an account to reserve its limit.';
}

/** @param {Outcome} outcome */
export const overridable = ({ state, answer }) => state === 'reject' && Boolean(answer?.reasons.every((r) => overridableCodes.includes(r.code)));

/** Makes a change, and has the page look again even if it failed: someone else may have been first. @param {string} method @param {string} path @param {unknown} json */
export const change = (method, path, json) => call(method, path, { json, patience }).finally(() => announce('book'));

/** @param {string} id @returns {Promise<Outcome>} */
export async function lookUp(id) {
  try {
    /** @type {Reservation} */
    const reservation = await call('GET', route`v1/trades/${id}`);
    return { state: 'booked', trade: reservation.trade, answer: reservation, reservation };
  } catch (error) {
    return unknown(error);
  }
}

/** @param {Trade} trade with an id @returns {Promise<Outcome|undefined>} why it is not reserved; nothing if it is */
export async function reserve(trade) {
  try {
    /** @type {Verdict} */
    const answer = await call('POST', 'v1/trades', { json: trade, also: [400, 409, 422, 503], patience });
    return answer.verdict === 'ACCEPT' ? undefined : { state: 'reject', trade, answer };
  } catch (error) {
    const lost = error instanceof Failure && error.status === 0;
    return unknown(lost ? `No answer came, so ${trade.id} may or may not be reserved. Reserving it again unchanged is safe.` : messageOf(error));
  } finally {
    announce('book');
  }
}

/** @param {Reservation} r */
const described = (r) => `${r.id}: ${tradeText(r.trade)} for ${r.accounts.join(', ')}`;

/** @param {Reservation} r */
const confirm = (r) => ask({
  title: 'Confirm the trade',
  text: [described(r), 'Confirm once Eurex has taken it. After that, only risk can release it.'],
  fields: [{ name: 'tes_id', label: "Eurex's TES id, if you have it" }],
  verb: 'Confirm',
  act: ({ tes_id }) => change('POST', route`v1/trades/${r.id}/confirm`, tes_id ? { tes_id } : {}).then(() => toast(`${r.id} is confirmed.`)),
});

/** @param {Reservation} r */
const release = (r) => ask({
  title: 'Release the trade',
  text: [described(r), 'Its limit becomes free again, and its id cannot be used again.'],
  fields: [{ name: 'reason', label: 'Reason, if you like' }],
  verb: 'Release',
  grave: true,
  act: ({ reason }) => change('DELETE', route`v1/trades/${r.id}`, { reason }).then(() => toast(`${r.id} is released.`)),
});

/** The buttons that end an open reservation. @param {Reservation} r */
export const endings = (r) => r.state !== 'RESERVED' || !may('broker', 'risk') ? [] : [
  button('Confirm', () => confirm(r), { class: 'small', 'aria-label': `Confirm ${r.id}` }),
  button('Release', () => release(r), { class: 'small', 'aria-label': `Release ${r.id}` }),
];

/** @param {Trade} trade with an id @param {Reason[]} breaches @param {() => void} asked */
export const askOverride = (trade, breaches, asked) => ask({
  title: 'Ask for an override',
  text: [tradeText(trade), ...breaches.map((r) => `${capitalised(r.message)}.`), 'Someone in risk must approve it. It is good for exactly this trade, once, today.'],
  fields: [{ name: 'reason', label: 'Why it should pass', required: true }],
  verb: 'Ask risk',
  act: ({ reason }) => change('POST', 'v1/overrides', { trade, reason }).then(asked),
});
