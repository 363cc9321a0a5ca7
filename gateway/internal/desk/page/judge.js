// @ts-check
// Asks the gateway about a draft: for a verdict if it is complete, or else for what would pass.

/** @import {Draft} from './draft.js' */
/** @import {Reservation, Trade, Verdict} from './types.js' */
import { Failure, call, messageOf } from './api.js';
import { capitalised } from './format.js';
import { readDraft } from './reading.js';
import { session } from './session.js';

/**
 * What the page knows of the ticket as it now stands.
 * @typedef {object} Outcome
 * @property {'blank'|'incomplete'|'checking'|'unknown'|'accept'|'reject'|'booked'} state
 * @property {string} [note]
 * @property {Trade} [trade] as it was sent
 * @property {Verdict} [answer]
 * @property {Reservation} [reservation]
 */

/** @param {unknown} error @returns {Outcome} */
export const unknown = (error) => ({ state: 'unknown', note: capitalised(messageOf(error)) });

/** legs[1].put_call reads "leg 2 call or put". @param {string} path */
const spoken = (path) => path.replace(/s\[(\d+)\]/, (_, i) => ` ${Number(i) + 1}`).replace('put_call', 'call or put').replace(/[._]/g, ' ');

/** @param {Trade & {version?: string}} trade @param {string[]} missing @returns {Promise<Verdict|undefined>} */
async function whatWouldPass(trade, missing) {
  const { product, expiry, put_call, strike, version, isin, type, at } = trade;
  const named = isin || (expiry && !missing.some((path) => ['product', 'put_call', 'strike'].includes(path)));
  if (!named || trade.flex) return undefined;
  try {
    return await call('GET', 'v1/bounds', { query: { product, expiry, put_call, strike, version, isin, type, at } });
  } catch (error) {
    if (error instanceof Failure && error.status === 400) return undefined; // half-typed
    throw error;
  }
}

/** @param {Draft} draft @returns {Promise<Outcome>} */
export async function judge(draft) {
  const { trade, blank, missing, faults } = readDraft(draft);
  if (session.at) trade.at ??= session.at;
  if (blank) return { state: 'blank' };
  if (faults.length) return { state: 'incomplete', note: 'A field cannot be read.', answer: { reasons: faults, warnings: [] } };
  try {
    if (missing.length) {
      return { state: 'incomplete', note: `Still needs ${missing.map(spoken).join(', ')}.`, trade, answer: await whatWouldPass(trade, missing) };
    }
    /** @type {Verdict} */
    const answer = await call('POST', 'v1/check', { query: { explain: 'true' }, json: trade, also: [400] });
    return { state: answer.verdict === 'ACCEPT' ? 'accept' : 'reject', trade, answer };
  } catch (error) {
    return unknown(error);
  }
}
