// Reads a trade back leg by leg, from our side and in whole contracts, so that a misreading shows.

import { el } from './dom.js';
import { multiplied } from './exact.js';
import { contractText, dayText, forUs, grouped, joined, words } from './format.js';

/** @param {Deal} deal @param {string} [role] @param {string} [what] if it is no contract */
function row({ side = '', quantity = '', price, put_call, ...contract }, role, what) {
  const name = what ?? joined([contractText(contract), put_call?.toLowerCase()], ' ');
  const terms = el('td', name, price && ` @ ${price}`, ' ', el('span.muted', role));
  return el('tr', el('th', { class: side.toLowerCase() }, words(side)), el('td.number', grouped(quantity)), terms);
}

/** @param {Deal} deal @param {string} [role] */
const rowsOf = (deal, role) =>
  deal.legs?.map((leg) => {
    const quantity = multiplied(deal.quantity ?? '', leg.ratio ?? 1) ?? `${leg.ratio} ×`;
    return row({ ...leg, side: forUs(leg.side, deal.side), quantity }, role);
  }) ?? [row(deal, role)];

/** @param {Reference} reference */
function referenceRow({ side, kind = '', isin, nominal, value, currency, maturity }) {
  const what = joined([words(kind), isin, currency, maturity && `due ${dayText(maturity)}`]);
  return row({ side, quantity: nominal ?? value }, 'reference', what);
}

/** How T7 wants a strategy entered. @param {Trade} trade @param {Verdict|undefined} verdict */
function entry(trade, verdict) {
  if (!verdict?.t7_strategy) return undefined;
  const { name, side } = verdict.t7_strategy;
  const turned = side !== (trade.side ?? 'BUY');
  const form = verdict.price_form && `priced as the legs' ${verdict.price_form.toLowerCase()}`;
  return el('p.in-t7.inline', [
    el('span.muted', 'In T7'),
    el('b', { class: turned && 'turned warn' }, `${words(side)} ${name} at ${verdict.t7_price}`),
    el('span.muted', joined([turned && "T7's buyer has the other side of these legs", form])),
  ]);
}

/** Nothing for a plain contract, which one line says. @param {Trade} trade @param {Verdict} [verdict] */
export function readBack(trade, verdict) {
  const { hedge, shares, option, reference, share_price: level } = trade;
  const rows = [
    ...rowsOf(trade),
    hedge && row({ ...hedge, side: forUs(hedge.side, trade.side) }, 'hedge'),
    shares && row({ ...shares, side: forUs(shares.side, trade.side) }, 'hedge', 'shares'),
    ...(option ? rowsOf(option, 'options hedged') : []),
    reference && referenceRow(reference),
    level && !shares && row({ price: level }, 'not checked', 'The shares'),
  ].filter(Boolean);
  const caption = !trade.side && trade.legs && el('caption', el('small', 'For the buyer'));
  const table = el('table', { 'aria-label': 'The trade, leg by leg' }, caption, el('tbody', rows));
  return rows.length > 1 && el('div.legs', table, entry(trade, verdict));
}
