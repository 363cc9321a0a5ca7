// Reads a trade back leg by leg, from our side and in whole contracts, so that a misreading shows.

import { el } from './dom.js';
import { contractText, dayText, forUs, grouped, joined, words } from './format.js';

/** @typedef {{side?: string, size?: string, what: string, price?: string, role?: string}} Part */

/** @param {Contract} contract */
const contractWords = (contract) =>
  [contractText({ ...contract, put_call: undefined }), contract.put_call?.toLowerCase()].filter(Boolean).join(' ');

/** @param {Deal} deal @returns {Part[]} */
function partsOf(deal) {
  const { legs, side, quantity = '', price } = deal;
  if (!legs) return [{ side, size: grouped(quantity), what: contractWords(deal), price }];
  const whole = (/** @type {Leg} */ leg) => /^\d+ \d+$/.test(`${quantity} ${leg.ratio ?? 1}`);
  return legs.map((leg) => ({
    side: forUs(leg.side, side),
    size: whole(leg) ? grouped(String(BigInt(quantity) * BigInt(leg.ratio ?? 1))) : `${leg.ratio} ×`,
    what: contractWords(leg),
    price: leg.price,
  }));
}

/** @param {Reference} reference @returns {Part} */
function referencePart({ side, kind = '', isin, nominal, value, currency, maturity }) {
  const amount = nominal ?? value;
  const what = joined([words(kind), isin, currency, maturity && `due ${dayText(maturity)}`]);
  return { side, size: amount && grouped(amount), what, role: 'reference' };
}

/** @param {Trade} trade @returns {Part[]} */
function allParts(trade) {
  const { hedge, shares, option, reference, share_price: level } = trade;
  const parts = partsOf(trade);
  if (hedge) parts.push({ ...partsOf(hedge)[0], side: forUs(hedge.side, trade.side), role: 'hedge' });
  if (shares)
    parts.push({ ...partsOf(shares)[0], side: forUs(shares.side, trade.side), what: 'shares', role: 'hedge' });
  if (option) parts.push(...partsOf(option).map((part) => ({ ...part, role: 'options hedged' })));
  if (reference) parts.push(referencePart(reference));
  if (level && !shares) parts.push({ what: 'The shares', price: level, role: 'not checked' });
  return parts;
}

/** How T7 wants a strategy entered. @param {Trade} trade @param {Verdict|undefined} verdict */
function entry(trade, verdict) {
  if (!verdict?.t7_strategy) return undefined;
  const { name, side } = verdict.t7_strategy;
  const turned = side !== (trade.side ?? 'BUY');
  const form = verdict.price_form && `priced as the legs' ${verdict.price_form.toLowerCase()}`;
  return el(
    'p',
    { id: 't7', class: turned && 'turned' },
    el('span', 'muted', 'In T7'),
    el('b', {}, `${words(side)} ${name} at ${verdict.t7_price}`),
    el('span', 'muted', joined([turned && "T7's buyer has the other side of these legs", form])),
  );
}

/** Nothing for a plain contract, which one line says. @param {Trade} trade @param {Verdict} [verdict] */
export function readBack(trade, verdict) {
  const parts = allParts(trade);
  if (parts.length < 2) return undefined;
  const rows = parts.map(({ side, size, what, price, role }) =>
    el(
      'tr',
      {},
      el('td', `side ${side?.toLowerCase()}`, side && words(side)),
      el('td', 'number', size),
      el('td', {}, what, price && ` @ ${price}`, ' ', role && el('span', 'muted', role)),
    ),
  );
  const caption = !trade.side && trade.legs && el('caption', {}, 'For the buyer');
  return el(
    'div',
    'legs',
    el('table', { 'aria-label': 'The trade, leg by leg' }, caption, el('tbody', {}, rows)),
    entry(trade, verdict),
  );
}
