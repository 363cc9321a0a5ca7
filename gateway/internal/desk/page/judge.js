// What the ticket asks of the gateway: to read it, to judge it, and to book it.

/** @import {Outcome, Request} from './machine.js' */
import { call, get, getIfAny, hasStatus, messageOf, route, undecided } from './api.js';
import { flatten, shownFields } from './draft.js';
import { counted, fieldName, wallClock } from './format.js';
import { missingFields } from './layout.js';
import { change, now, session } from './session.js';

/** @param {Outcome} outcome */
export const judged = ({ state }) => state === 'accept' || state === 'reject';

/** @param {string} id @returns {Promise<Reservation|undefined>} */
export const lookUp = (id) => getIfAny(route`v1/trades/${id}`);

/** Such as 261215-9F3A61C2. Ids are the firm's, so it must not meet another desk's. */
export function newId() {
  const random = crypto.getRandomValues(new Uint32Array(1))[0].toString(16).toUpperCase().padStart(8, '0');
  return `${wallClock(now()).slice(2, 10).replaceAll('-', '')}-${random}`;
}

/** T-7 is amended by T-7-A1, and that by T-7-A2. @param {string} id */
export function amendedId(id) {
  const [, stem = id, count = '0'] = /^(.+?)(?:-A(\d{1,3}))?$/.exec(id) ?? [];
  return `${stem.slice(-100)}-A${Number(count) + 1}`;
}

/** @param {{fields?: Fields, numbers?: Fields}} json @returns {Promise<Reading>} */
export const read = (json) => call('POST', 'v1/read', { json, query: { at: session.at } });

/** @param {string} input */
export async function readLine(input) {
  const { fields = {}, fault, suggestions, read_back: readBack } = await read({ fields: { input } });
  return fault ? { note: fault.message, suggestions } : { fields: shownFields({ type: 'BLOCK', ...fields }), readBack };
}

/** @param {Fields} fields @param {(path: string) => boolean} wanted */
const filled = (fields, wanted) =>
  Object.fromEntries(Object.entries(fields).filter(([path, text]) => text.trim() && wanted(path)));

/** @param {string} path */
const isVega = (path) => path.startsWith('variance.');

/** A variance future's quantity and price, unless the user has typed them. @param {Fields} fields */
async function sizeFromVega(fields) {
  const agreed = ['vega', 'volatility', 'total_observations', 'observations'];
  if (fields.quantity || fields.price || agreed.some((name) => !fields[`variance.${name}`])) return {};
  const { numbers, fault } = await read({ numbers: filled(fields, isVega) });
  if (fault) return { 'variance.result': fault.message };
  const json = Object.fromEntries(Object.entries(numbers).map(([path, text]) => [path.split('.')[1], text]));
  try {
    /** @type {{contracts: number, exact_contracts: string, price?: string}} */
    const { contracts, exact_contracts: exact, price = '' } = await call('POST', 'v1/variance', { json });
    const priced = price ? ` at ${price}` : '. The price needs all of the second row';
    const result = `${counted(contracts, 'contract')} (${exact} unrounded)${priced}`;
    return { quantity: String(contracts), price, 'variance.result': result };
  } catch (error) {
    if (hasStatus(error, 400)) return { 'variance.result': messageOf(error) };
    throw error;
  }
}

/** @param {Fields} fields @param {string[]} missing @returns {Promise<Verdict|undefined>} */
async function whatWouldPass({ product, expiry, put_call, strike, version, isin, type, at, flex }, missing) {
  const named = isin || (expiry && !missing.some((path) => ['product', 'put_call', 'strike'].includes(path)));
  if (!named || flex) return undefined;
  const query = { product, expiry, put_call, strike, version, isin, type, at: at ?? session.at };
  // What is refused is half-typed.
  return get('v1/bounds', query).catch((error) => (hasStatus(error, 400) ? undefined : Promise.reject(error)));
}

/** It fails if the gateway cannot be asked. @param {Fields} typed @returns {Promise<Outcome>} */
export async function judge(typed) {
  const size = /** @type {Fields} */ (await sizeFromVega(typed));
  const fields = filled({ ...typed, ...size }, (path) => !isVega(path));
  if (Object.keys(fields).every((path) => path === 'type')) return { state: 'blank' };
  const origin = fields.replaces ? await lookUp(fields.replaces) : undefined;
  const { trade, fault, fields: canonical = {} } = await read({ fields });
  const readable = (/** @type {string} */ path) => path !== fault?.field && !canonical[path].startsWith('#UNREAD');
  const known = { origin, read: shownFields({ ...size, ...filled(canonical, readable) }) };
  const missing = missingFields({ ...typed, ...known.read });
  if (missing.length && !fields[fault?.field ?? '']) {
    const note = `Still needs ${missing.map(fieldName).join(', ')}`;
    return { ...known, state: 'incomplete', note, answer: await whatWouldPass(canonical, missing) };
  }
  /** @type {Verdict} */
  const answer = fault
    ? { reasons: [fault], warnings: [] }
    : await call('POST', 'v1/check', { query: { explain: 'true' }, json: trade, also: [400] });
  if (answer.reasons[0]?.code === 'MALFORMED')
    return { ...known, state: 'incomplete', note: 'A field cannot be read', answer };
  // The book holds this very trade under this id: it came from a blotter, or was booked in another tab.
  const reservation = trade?.id && answer.state && (await lookUp(trade.id));
  if (reservation) return { ...known, state: 'booked', trade: reservation.trade, answer: reservation, reservation };
  return { ...known, state: answer.verdict === 'ACCEPT' ? 'accept' : 'reject', trade, answer };
}

/**
 * It fails if nobody knows what became of it.
 * @param {Request} request @returns {Promise<string>} why it was refused
 */
export async function send({ kind, trade }) {
  try {
    const query = { if_state: trade.replaces && 'RESERVED' };
    await change('POST', kind === 'record' ? 'v1/executions' : 'v1/trades', trade, query);
    return '';
  } catch (error) {
    if (undecided(error)) throw error;
    return messageOf(error);
  }
}

/** Whether the book holds this request, and not another trade of the same id. @param {Request} request */
export async function find({ trade }) {
  const held = await lookUp(trade.id);
  const values = new Map(flatten({ ...held?.trade, id: held?.id, tes_id: held?.tes_id }));
  return flatten(trade).every(([path, value]) => values.get(path) === value);
}
