// The table of limits and their use today, the fullest account first.

import { call } from './api.js';
import { badge, el, nothing, rowButton, table } from './dom.js';
import { abridged, counted, grouped } from './format.js';
import { accountSwitch, stopText } from './killswitch.js';
import { collarText, scopeText } from './limit.js';
import { editLimits } from './limitform.js';
import { may } from './session.js';

const mostShown = 100;
const nearlyUsed = 80;
const numbers = { 'Trade limit': 'number', 'Daily limit': 'number', Bought: 'number', Sold: 'number' };
const columns = { Account: '', Covers: '', ...numbers, Used: '', '': '' };

/** @param {Account} account */
const fullest = (account) => Math.max(0, ...account.limits.map((limit) => limit.used?.percent ?? 0));

/** @returns {Promise<{firm: Account, accounts: Account[]}>} */
export async function loadAccounts() {
  /** @type {[Account, {accounts: Account[]}]} */
  const [firm, { accounts }] = await Promise.all([call('GET', 'v1/firm'), call('GET', 'v1/accounts')]);
  return { firm, accounts: accounts.sort((a, b) => Number(b.stopped) - Number(a.stopped) || fullest(b) - fullest(a)) };
}

/** @param {Limit} limit @param {number|string|undefined} quantity @param {string|undefined} money */
const amounts = (limit, quantity, money) =>
  el(
    'td',
    'number',
    quantity === undefined ? !money && '–' : grouped(quantity),
    money && el('small', { title: grouped(money) }, `${limit.currency ?? ''} ${abridged(money)}`),
  );

/** @param {Limit} limit */
function meter({ used }) {
  if (used?.percent === undefined) return el('td', 'muted', 'No daily limit');
  const { percent, uncounted } = used;
  const fill = el('i');
  fill.style.width = `${Math.min(percent, 100)}%`;
  const tone = percent >= 100 ? 'bad' : percent >= nearlyUsed ? 'warn' : '';
  return el(
    'td',
    {},
    el('div', `meter ${tone}`, el('span', { 'aria-hidden': 'true' }, fill), el('b', {}, tone && '▲ ', `${percent} %`)),
    uncounted && el('small', {}, `Some use has no value in the limit's currency`),
  );
}

/** @param {Limit} limit */
function limitCells(limit) {
  const { used, max_daily_notional: valued } = limit;
  return [
    el('td', {}, scopeText(limit), limit.max_price_deviation && el('small', {}, `collar ${collarText(limit)}`)),
    amounts(limit, limit.max_trade_quantity, limit.max_trade_notional),
    amounts(limit, limit.max_daily_quantity, valued),
    amounts(limit, used?.bought, valued && used?.bought_notional),
    amounts(limit, used?.sold, valued && used?.sold_notional),
    meter(limit),
  ];
}

/** @param {Account} a */
function rows(a) {
  const { account } = a;
  const none = el(
    'td',
    { class: 'muted', colspan: '6' },
    account === undefined ? 'No limit over all accounts' : 'No product is permitted',
  );
  const lines = a.limits.length ? a.limits.map(limitCells) : [[none]];
  const rowspan = String(lines.length);
  const stopped = account !== undefined && a.stopped && el('small', { title: stopText(a) }, badge('bad', 'Stopped'));
  const name = el('th', { scope: 'row', rowspan }, account ?? 'The firm', stopped);
  const controls = el(
    'td',
    { class: 'buttons', rowspan },
    may('risk') && rowButton('Edit', account ?? 'the firm', () => editLimits(a)),
    account !== undefined && accountSwitch(a, account),
  );
  return lines.map((cells, i) =>
    el('tr', { class: i > 0 && 'continued', 'data-key': `${i} ${account ?? ''}` }, !i && name, cells, !i && controls),
  );
}

/** @param {{firm: Account, accounts: Account[]}} all @param {string} search part of a name */
export function accountTable({ firm, accounts }, search) {
  const found = accounts.filter(({ account = '' }) => account.toUpperCase().includes(search.toUpperCase()));
  const shown = [...(search ? [] : [firm]), ...found.slice(0, mostShown)];
  return [
    shown.length > 0 && table(columns, shown.flatMap(rows)),
    found.length === 0 && nothing(search ? 'No account matches.' : 'No account is set up, so nothing can be reserved.'),
    found.length > mostShown &&
      nothing(`These are the fullest ${mostShown} of ${counted(found.length, 'account')}. Search for the others.`),
  ];
}
