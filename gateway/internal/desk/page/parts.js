// @ts-check
// The parts that can be added to a ticket and taken off it: legs, a hedge, sides, and the rarer fields of a contract.

/** @import {Draft} from './draft.js' */
import { elements, fill, hasAny, removeElement, take } from './draft.js';
import { grouped, opposite } from './format.js';
import { takesLegs, typeOf } from './layout.js';
import { countValue } from './typed.js';

/** @typedef {{label: string, apply: (draft: Draft) => string}} Part apply returns the path to focus */

const contractFields = ['product', 'expiry', 'put_call', 'strike', 'version', 'isin', 'instrument_id', 'flex'];

/** Makes the contract the first leg. @param {Draft} draft @param {string} prefix */
function startLegs(draft, prefix) {
  if (!hasAny(draft, `${prefix}legs[`))
    fill(draft, `${prefix}legs[0].`, { ...take(draft, prefix, contractFields), side: 'BUY', ratio: '1' });
}

/** @param {Draft} draft @param {string} prefix */
function addLeg(draft, prefix) {
  startLegs(draft, prefix);
  const legs = elements(draft, `${prefix}legs`);
  const last = legs[legs.length - 1];
  const next = `${prefix}legs[${legs.length}].`;
  fill(draft, next, {
    product: draft.get(`${last}product`),
    expiry: draft.has(`${last}strike`) ? draft.get(`${last}expiry`) : '',
    side: opposite(draft.get(`${last}side`)),
    ratio: '1',
  });
  return `${next}side`;
}

/** @param {Draft} draft */
function addHedge(draft) {
  startLegs(draft, '');
  draft.set('hedge.side', '');
  return 'hedge.side';
}

/** @param {Draft} draft */
function removeHedge(draft) {
  take(draft, 'hedge.');
  endLegs(draft, '');
  return 'price';
}

/** @param {Draft} draft */
function addSide(draft) {
  if (!hasAny(draft, 'sides[')) {
    fill(draft, 'sides[0].', {
      side: draft.get('side') || 'BUY',
      quantity: draft.get('quantity'),
      ...take(draft, '', ['account']),
    });
  }
  const next = `sides[${elements(draft, 'sides').length}].`;
  // The second side is most often the whole other side.
  const quantity = next === 'sides[1].' ? draft.get('sides[0].quantity') : '';
  fill(draft, next, { side: opposite(draft.get('sides[0].side')), quantity });
  return `${next}side`;
}

/** Multiplies a field's quantity, if both can be read. @param {Draft} draft @param {string} path @param {string} by */
function multiply(draft, path, by) {
  const quantity = countValue(draft.get(path) ?? '');
  const factor = countValue(by);
  if (quantity && factor) draft.set(path, grouped(String(BigInt(quantity) * BigInt(factor))));
}

/**
 * A single leg without a hedge is a plain contract again. Each party still does in it what it did in that leg.
 * @param {Draft} draft @param {string} prefix
 */
function endLegs(draft, prefix) {
  if (elements(draft, `${prefix}legs`).length > 1 || hasAny(draft, `${prefix}hedge.`)) return;
  fill(draft, prefix, take(draft, `${prefix}legs[0].`, contractFields));
  const { side, ratio = '1', price } = take(draft, `${prefix}legs[0].`);
  const sides = prefix ? [] : elements(draft, 'sides');
  for (const party of [prefix, ...sides]) multiply(draft, `${party}quantity`, ratio);
  if (side === 'SELL') {
    const stated = sides.length === 0 || draft.get('side');
    for (const party of stated ? [prefix, ...sides] : sides)
      draft.set(`${party}side`, opposite(draft.get(`${party}side`)));
  }
  if (prefix) return;
  // The net of a sold leg is its price with a minus sign.
  const net = draft.get('price') ?? '';
  draft.set('price', price || (side === 'SELL' ? net.replace(/^-/, '') : net));
}

/** @param {Draft} draft @param {string} list @param {number} index */
export function removeRow(draft, list, index) {
  removeElement(draft, list, index);
  if (list === 'legs' && !hasAny(draft, 'legs[')) take(draft, 'hedge.');
  if (list.endsWith('legs')) endLegs(draft, list.slice(0, -'legs'.length));
  return 'quantity';
}

/** The prefixes of the ticket's own contracts, and of a Vola trade's options. @param {Draft} draft */
function contracts(draft) {
  const of = (/** @type {string} */ prefix) =>
    hasAny(draft, `${prefix}legs[`) ? elements(draft, `${prefix}legs`) : [prefix];
  return typeOf(draft)?.option ? [...of(''), ...of('option.')] : of('');
}

/** @param {Draft} draft @param {string} label @param {string[]} names @returns {Part|false} */
function moreFields(draft, label, names) {
  const all = contracts(draft);
  const absent = all.flatMap((prefix) => names.map((name) => prefix + name)).filter((path) => !draft.has(path));
  return (
    absent.length > 0 && {
      label,
      apply(changed) {
        for (const path of absent) changed.set(path, path === 'flex' && all.length === 1 ? 'true' : '');
        return absent[0];
      },
    }
  );
}

/** @param {Draft} draft @returns {Part[]} */
export function partsOf(draft) {
  const legs = takesLegs(draft);
  const hedged = hasAny(draft, 'hedge.');
  /** @type {(Part|false)[]} */
  const parts = [
    legs && { label: '+ Leg', apply: (changed) => addLeg(changed, '') },
    legs && (hedged ? { label: '− Hedge', apply: removeHedge } : { label: '+ Hedge', apply: addHedge }),
    Boolean(typeOf(draft)?.option) && { label: '+ Option leg', apply: (changed) => addLeg(changed, 'option.') },
    { label: '+ Side', apply: addSide },
    moreFields(draft, '+ Flexible', ['flex']),
    moreFields(draft, '+ ISIN, version', ['isin', 'version']),
  ];
  return parts.filter((part) => part !== false);
}
