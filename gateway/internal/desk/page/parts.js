// The parts that can be added to a ticket and taken off it: legs, a hedge, sides, and the rarer fields.

import { elements, fill, hasAny, take } from './draft.js';
import { multiplied } from './exact.js';
import { grouped, opposite } from './format.js';
import { clearingNames, productOf, typeOf } from './layout.js';

/** @typedef {{label: string, apply: (draft: Fields) => string}} Part apply returns the path to focus */

const contractFields = ['product', 'expiry', 'put_call', 'strike', 'version', 'isin', 'instrument_id', 'flex'];

/** Makes the contract the first leg. @param {Fields} draft @param {string} prefix */
function startLegs(draft, prefix) {
  if (!hasAny(draft, `${prefix}legs[`))
    fill(draft, `${prefix}legs[0].`, { ...take(draft, prefix, contractFields), side: 'BUY', ratio: '1' });
}

/** @param {Fields} draft @param {string} prefix */
function addLeg(draft, prefix) {
  startLegs(draft, prefix);
  const legs = elements(draft, `${prefix}legs`);
  const last = legs[legs.length - 1];
  const next = `${prefix}legs[${legs.length}].`;
  fill(draft, next, {
    product: draft[`${last}product`],
    expiry: `${last}strike` in draft ? draft[`${last}expiry`] : '',
    side: opposite(draft[`${last}side`]),
    ratio: '1',
  });
  return `${next}side`;
}

/** @param {Fields} draft */
function addHedge(draft) {
  const inShares = (productOf(draft, '') ?? productOf(draft, 'legs[0].'))?.class === 'STOCK_OPTION';
  const path = inShares ? 'shares.side' : 'hedge.side';
  if (!inShares) startLegs(draft, '');
  draft[path] = '';
  return path;
}

/** @param {Fields} draft */
function removeHedge(draft) {
  take(draft, 'hedge.');
  take(draft, 'shares.');
  if (hasAny(draft, 'legs[')) endLegs(draft, '');
  return 'price';
}

/** @param {Fields} draft */
function addSide(draft) {
  if (!hasAny(draft, 'sides[')) {
    const own = take(draft, '', ['account', ...clearingNames]);
    fill(draft, 'sides[0].', { side: draft.side || 'BUY', quantity: draft.quantity, ...own });
  }
  const next = `sides[${elements(draft, 'sides').length}].`;
  // The second side is most often the whole other side.
  const quantity = next === 'sides[1].' ? draft['sides[0].quantity'] : '';
  fill(draft, next, { side: opposite(draft['sides[0].side']), quantity });
  return `${next}side`;
}

/** Multiplies a field's quantity, if both can be read. @param {Fields} draft @param {string} path @param {string} by */
function multiply(draft, path, by) {
  const total = multiplied(draft[path]?.replaceAll(',', ''), by);
  if (total) draft[path] = grouped(total);
}

/**
 * A single leg without a hedge is a plain contract again. Each party still does in it what it did in that leg.
 * @param {Fields} draft @param {string} prefix
 */
function endLegs(draft, prefix) {
  if (elements(draft, `${prefix}legs`).length > 1 || hasAny(draft, `${prefix}hedge.`)) return;
  fill(draft, prefix, take(draft, `${prefix}legs[0].`, contractFields));
  const { side, ratio = '1', price } = take(draft, `${prefix}legs[0].`);
  const sides = prefix ? [] : elements(draft, 'sides');
  for (const party of [prefix, ...sides]) multiply(draft, `${party}quantity`, ratio);
  if (side === 'SELL') {
    const stated = sides.length === 0 || draft.side;
    for (const party of stated ? [prefix, ...sides] : sides) draft[`${party}side`] = opposite(draft[`${party}side`]);
  }
  if (prefix) return;
  if (side === 'SELL' && draft['shares.side']) draft['shares.side'] = opposite(draft['shares.side']);
  // The net of a sold leg is its price with a minus sign.
  const net = draft.price ?? '';
  draft.price = price || (side === 'SELL' ? net.replace(/^-/, '') : net);
}

/** Those after it move up. @param {Fields} draft @param {string} list @param {number} index */
export function removeRow(draft, list, index) {
  const rows = elements(draft, list).map((prefix) => take(draft, prefix));
  rows.toSpliced(index, 1).forEach((values, i) => fill(draft, `${list}[${i}].`, values));
  if (list === 'legs' && !hasAny(draft, 'legs[')) take(draft, 'hedge.');
  if (list.endsWith('legs')) endLegs(draft, list.slice(0, -'legs'.length));
  return 'quantity';
}

/** The prefixes of the ticket's own contracts, and of a Vola trade's options. @param {Fields} draft */
function contracts(draft) {
  const of = (/** @type {string} */ prefix) =>
    hasAny(draft, `${prefix}legs[`) ? elements(draft, `${prefix}legs`) : [prefix];
  return typeOf(draft)?.option ? [...of(''), ...of('option.')] : of('');
}

/** @param {Fields} draft @param {string} label @param {string[]} names @returns {Part|false} */
function moreFields(draft, label, names, all = contracts(draft)) {
  const absent = all.flatMap((prefix) => names.map((name) => prefix + name)).filter((path) => !(path in draft));
  /** @param {Fields} changed */
  function apply(changed) {
    for (const path of absent) changed[path] = path === 'flex' && all.length === 1 ? 'true' : '';
    return absent[0];
  }
  return absent.length > 0 && { label, apply };
}

/** @param {Fields} draft @returns {Part[]} */
export function partsOf(draft) {
  const legs = Boolean(typeOf(draft)?.legs);
  const hedged = hasAny(draft, 'hedge.') || hasAny(draft, 'shares.');
  /** @type {(Part|false)[]} */
  const parts = [
    legs && { label: '+ Leg', apply: (changed) => addLeg(changed, '') },
    legs && (hedged ? { label: '− Hedge', apply: removeHedge } : { label: '+ Hedge', apply: addHedge }),
    Boolean(typeOf(draft)?.option) && { label: '+ Option leg', apply: (changed) => addLeg(changed, 'option.') },
    { label: '+ Side', apply: addSide },
    moreFields(draft, '+ Clearing', clearingNames, hasAny(draft, 'sides[') ? elements(draft, 'sides') : ['']),
    moreFields(draft, '+ Flexible', ['flex']),
    moreFields(draft, '+ ISIN, version', ['isin', 'version']),
  ];
  return parts.filter((part) => part !== false);
}
