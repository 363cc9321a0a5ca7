// @ts-check
// Asks the gateway about a draft: for a verdict if it is complete, or else for what would pass.

/** @import {Draft} from './draft.js' */
/** @import {Link} from './link.js' */
/** @import {Reservation, Trade, Verdict} from './types.js' */
import { call, hasStatus } from './api.js';
import { errorText, fieldName } from './language.js';
import { idSpent, lookUp, related, reservationOf, stillIs } from './link.js';
import { readDraft, termsOf } from './reading.js';
import { session } from './session.js';
import { learnSymbols } from './symbols.js';

/**
 * What the page knows of the ticket as it now stands.
 * @typedef {object} Outcome
 * @property {'blank'|'incomplete'|'checking'|'unknown'|'accept'|'reject'|'booked'} state
 * @property {string} [note]
 * @property {Trade} [trade] as it was sent
 * @property {Verdict} [answer]
 * @property {Reservation} [reservation] that the ticket is
 * @property {Reservation} [origin] that the ticket was before it was changed
 * @property {boolean} [amends] whether the ticket is taken for a change to its origin, and not for the next trade
 */

/** @param {unknown} error @returns {Outcome} */
export const unknown = (error) => ({ state: 'unknown', note: errorText(error) });

/** @param {Reservation} reservation @returns {Outcome} */
const booked = (reservation) => ({ state: 'booked', trade: reservation.trade, answer: reservation, reservation });

/** @param {Trade} trade @param {string[]} missing @returns {Promise<Verdict|undefined>} */
async function whatWouldPass(trade, missing) {
  const { product, expiry, put_call, strike, version, isin, type, at } = trade;
  const named = isin || (expiry && !missing.some((path) => ['product', 'put_call', 'strike'].includes(path)));
  if (!named || trade.flex) return undefined;
  try {
    return await call('GET', 'v1/bounds', { query: { product, expiry, put_call, strike, version, isin, type, at } });
  } catch (error) {
    if (hasStatus(error, 400)) return undefined; // half-typed
    throw error;
  }
}

/** @param {ReturnType<typeof readDraft>} reading @returns {Promise<Outcome>} */
async function verdictOn({ trade, blank, missing, faults }) {
  const unreadable = 'A field cannot be read.';
  if (session.at) trade.at ??= session.at;
  if (blank) return { state: 'blank' };
  if (faults.length) return { state: 'incomplete', note: unreadable, answer: { reasons: faults, warnings: [] } };
  if (missing.length) {
    const note = `Still needs ${missing.map(fieldName).join(', ')}.`;
    return { state: 'incomplete', note, trade, answer: await whatWouldPass(trade, missing) };
  }
  /** @type {Verdict} */
  const answer = await call('POST', 'v1/check', { query: { explain: 'true' }, json: trade, also: [400] });
  if (answer.reasons[0]?.code === 'MALFORMED') return { state: 'incomplete', note: unreadable, answer };
  return { state: answer.verdict === 'ACCEPT' ? 'accept' : 'reject', trade, answer };
}

/** It fails if the gateway cannot be asked. @param {Draft} draft @param {Link} link @returns {Promise<Outcome>} */
export async function judge(draft, link) {
  await learnSymbols(draft);
  const reading = readDraft(draft);
  const { trade } = reading;
  const origin = await reservationOf(link);
  if (idSpent(link, trade)) delete trade.id;
  if (origin && link.origin && stillIs(link.origin, trade)) {
    link.origin.ended = origin.state !== 'RESERVED';
    return booked(origin);
  }

  const { newLine, toAmend, ended } = link.origin ?? {};
  const nextTrade = origin && newLine && (ended || (!toAmend && !related(origin.trade, trade)));
  const amends = origin !== undefined && !nextTrade;
  if (amends && origin.state === 'RESERVED') trade.replaces = origin.id;
  const outcome = await verdictOn(reading);

  // The gateway holds this very trade under this id: it came from a blotter, or was booked in another tab.
  const held = trade.id && outcome.answer?.state && (await lookUp(trade.id));
  if (!held) return { ...outcome, origin, amends };
  link.origin = { id: held.id, terms: termsOf(trade) };
  return booked(held);
}
