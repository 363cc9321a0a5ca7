// @ts-check
// The table of limits and their use today, the fullest account first.

/** @import {Account, Limit} from './types.js' */
import { Failure, call, route } from './api.js';
import { change } from './booking.js';
import { ask } from './dialog.js';
import { badge, el, nothing, table } from './dom.js';
import { abridged, grouped, tradeTypes, words } from './format.js';
import { accountSwitch, stopText } from './killswitch.js';

const nearlyUsed = 80;

/** @param {Account} account */
const fullest = (account) => Math.max(0, ...account.limits.map((limit) => limit.used?.percent ?? 0));

/** The firm first, if it has limits. @returns {Promise<Account[]>} */
export async function loadAccounts() {
  /** @type {[Account, {accounts: Account[]}]} */
  const [firm, { accounts }] = await Promise.all([call('GET', 'v1/firm'), call('GET', 'v1/accounts')]);
  return [...(firm.limits.length ? [firm] : []), ...accounts.sort((a, b) => fullest(b) - fullest(a))];
}

/** What a row of limits covers. @param {Limit} limit */
export const scopeText = ({ product, class: kind, types = [] }) =>
  [product === '*' ? 'All products' : product ?? `${words(kind ?? '')}s`, ...types.map((type) => tradeTypes[type] ?? type)].join(', ');

/** @param {Limit} limit @param {number|undefined} quantity @param {string|undefined} money */
const amounts = (limit, quantity, money) => el('td', 'number',
  quantity === undefined ? !money && '–' : grouped(quantity), money && el('small', { title: grouped(money) }, `${limit.currency ?? ''} ${abridged(money)}`));

/** @param {Limit} limit */
function meter({ used }) {
  if (used?.percent === undefined) return el('td', 'muted', 'No daily limit');
  const { percent, uncounted } = used, fill = el('i');
  fill.style.width = `${Math.min(percent, 100)}%`;
  const tone = percent >= 100 ? 'bad' : percent >= nearlyUsed ? 'warn' : '';
  return el('td', {}, el('div', `meter ${tone}`, el('span', { 'aria-hidden': 'true' }, fill), el('b', {}, tone && '▲ ', `${percent} %`)),
    uncounted && el('small', {}, `Some use has no value in the limit's currency`));
}

/** @param {Limit} limit */
function limitCells(limit) {
  const { used, max_daily_notional: valued } = limit;
  return [
    el('td', {}, scopeText(limit), limit.max_price_deviation && el('small', {}, `collar ${limit.max_price_deviation}`)),
    amounts(limit, limit.max_trade_quantity, limit.max_trade_notional),
    amounts(limit, limit.max_daily_quantity, valued),
    amounts(limit, used?.bought, valued && used?.bought_notional),
    amounts(limit, used?.sold, valued && used?.sold_notional),
    meter(limit),
  ];
}

/** @param {Account} a */
function rows(a) {
  const lines = a.limits.length ? a.limits.map(limitCells) : [[el('td', { class: 'muted', colspan: '6' }, 'No product is permitted')]];
  const rowspan = String(lines.length), own = a.account !== undefined;
  const name = el('th', { scope: 'row', rowspan }, a.account ?? 'The firm', own && a.stopped && el('small', { title: stopText(a) }, badge('bad', 'Stopped')));
  const control = el('td', { class: 'buttons', rowspan }, own && accountSwitch(a, a.account ?? ''));
  return lines.map((cells, i) => el('tr', i ? 'continued' : {}, !i && name, cells, !i && control));
}

/** @param {Account[]} accounts */
export const accountTable = (accounts) => accounts.length
  ? table(['Account', 'Covers', '#Trade limit', '#Daily limit', '#Bought', '#Sold', 'Used', ''], accounts.flatMap(rows))
  : nothing('No account is set up, so no limit is checked and nothing can be reserved.');

/** @param {string} path */
const exists = (path) => call('GET', path).then(() => true, (error) => {
  if (error instanceof Failure && error.status === 404) return false;
  throw error;
});

/** Enough to start with. Finer limits, and changes, are for `tesgate limits`. */
export const addAccount = () => ask({
  title: 'Add an account',
  text: ['Notional limits, collars and later changes are set with “tesgate limits”.'],
  fields: [
    { name: 'account', label: 'Account', required: true },
    { name: 'product', label: 'Product, or * for all', required: true },
    { name: 'max_trade_quantity', label: 'Most contracts in a trade', required: true },
    { name: 'max_daily_quantity', label: 'Most contracts bought, and sold, in a day', required: true },
  ],
  verb: 'Add',
  async act({ account, ...limit }) {
    const path = route`v1/accounts/${account}`;
    if (!/^\d+$/.test(limit.max_trade_quantity + limit.max_daily_quantity)) throw new Error('Write the quantities in digits only, such as 5000.');
    if (await exists(path)) throw new Error(`There is an account ${account} already.`);
    await change('PUT', path, { limits: [{ ...limit, product: limit.product.toUpperCase() }] });
  },
});
