// The table of limits and their use today, the fullest account first.

import { get } from './api.js';
import { el, find } from './dom.js';
import { abridged, counted, grouped } from './format.js';
import { resume, stop, stopText } from './killswitch.js';
import { collarText, scopeText } from './limit.js';
import { addAccount, editLimits } from './limitform.js';
import { panel } from './panel.js';
import { may } from './session.js';
import { badge, nothing, rowButton, table } from './widgets.js';

const mostShown = 100;
const nearlyUsed = 80;
const numbers = { 'Trade limit': 'number', 'Daily limit': 'number', Bought: 'number', Sold: 'number' };
const columns = { Account: '', Covers: '', ...numbers, Used: '', '': '' };
const search = find('#find-account', HTMLInputElement);

/** @param {Account} account */
const fullest = (account) => Math.max(0, ...account.limits.map((limit) => limit.used?.percent ?? 0));

/** @param {Limit} limit */
function meter({ used }) {
  if (used?.percent === undefined) return el('td.muted', 'No daily limit');
  const { percent, uncounted } = used;
  const tone = percent >= 100 ? 'bad' : percent >= nearlyUsed ? 'warn' : 'plain';
  const figure = el('b', percent >= nearlyUsed && '▲ ', `${percent} %`);
  const bar = el(`div.meter.${tone}`, { style: `--used: ${percent}%` }, figure);
  return el('td', bar, uncounted && el('small', `Some use has no value in the limit's currency`));
}

/** @param {Limit} limit */
function limitCells(limit) {
  const { used, currency = '', max_daily_notional: valued } = limit;
  /** @param {number|string|undefined} quantity @param {string|undefined} money */
  const amounts = (quantity, money) =>
    el('td.number', [
      quantity === undefined ? !money && '–' : grouped(quantity),
      money && el('small', { title: grouped(money) }, `${currency} ${abridged(money)}`),
    ]);
  return [
    el('td', scopeText(limit), limit.max_price_deviation && el('small', `collar ${collarText(limit)}`)),
    amounts(limit.max_trade_quantity, limit.max_trade_notional),
    amounts(limit.max_daily_quantity, valued),
    amounts(used?.bought, valued && used?.bought_notional),
    amounts(used?.sold, valued && used?.sold_notional),
    meter(limit),
  ];
}

/** @param {Account} a */
function rows(a) {
  const { account = '', stopped } = a;
  const none = el('td.muted', { colspan: 6 }, account ? 'No product is permitted' : 'No limit over all accounts');
  const [first = [none], ...more] = a.limits.map(limitCells);
  const rowspan = more.length + 1;
  const state = account && stopped && el('small', { title: stopText(a) }, badge('bad', 'Stopped'));
  const name = el('th', { scope: 'row', rowspan }, account || 'The firm', state);
  const buttons = may('risk') && [
    rowButton('Edit', account || 'the firm', () => editLimits(a)),
    account && stopped && rowButton('Resume', account, () => resume(a, account)),
    account && !stopped && rowButton('Stop', account, () => stop(account), 'bad'),
  ];
  const head = el('tr', { 'data-key': account }, name, first, el('td.buttons', { rowspan }, buttons));
  return [head, ...more.map((cells, i) => el('tr.continued', { 'data-key': `${i} ${account}` }, cells))];
}

/** @param {[Account, {accounts: Account[]}]} all */
function show([firm, { accounts }]) {
  const text = search.value.trim().toUpperCase();
  const found = accounts.filter(({ account = '' }) => account.toUpperCase().includes(text));
  found.sort((a, b) => Number(b.stopped) - Number(a.stopped) || fullest(b) - fullest(a));
  const many = `These are the fullest ${mostShown} of ${counted(found.length, 'account')}. Search for the others.`;
  return [
    table(columns, [...(text ? [] : [firm]), ...found.slice(0, mostShown)].flatMap(rows)),
    found.length === 0 && nothing(text ? 'No account matches.' : 'No account is set up, so nothing can be reserved.'),
    found.length > mostShown && nothing(many),
  ];
}

search.oninput = panel('#accounts', () => Promise.all([get('v1/firm'), get('v1/accounts')]), show).redraw;
find('#add-account').hidden = !may('risk');
find('#add-account').onclick = addAccount;
