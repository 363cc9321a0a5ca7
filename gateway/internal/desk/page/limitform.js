// The dialogs in which risk sets, changes and removes limits.

import { Turns, call, getIfAny, ifAsSeen, route } from './api.js';
import { ask, neededReason } from './dialog.js';
import { draw, el } from './dom.js';
import { clearingNames, fieldAt } from './layout.js';
import { limitChanges } from './limit.js';
import { limitIn, limitRow } from './limitrow.js';
import { changeOrPropose } from './proposals.js';
import { button, field, removeButton } from './widgets.js';

const howRowsApply = 'Every row that covers a product applies. An empty field sets no limit, and 0 allows nothing.';

/** What the account's sides say in T7 unless a trade says otherwise. @param {Details} details */
function detailsEditor({ entry = {}, clearing_accounts: known = [] }) {
  const fields = clearingNames.map((name) => field(fieldAt(name, { value: entry[name], class: '' })));
  const names = field({ name: 'known', label: "Its names in Eurex's extracts", value: known.join(', ') });
  return el('details', el('summary', 'Defaults for T7'), el('div.mapping', fields, names));
}

/** @param {Fields} values of the dialog @returns {Details} */
const detailsIn = (values) => ({
  entry: Object.fromEntries(clearingNames.map((name) => [name, values[name]]).filter(([, text]) => text)),
  clearing_accounts: values.known.split(/[\s,;]+/).filter(Boolean),
});

/** The rows to edit, and under them what saving would change. @param {Limit[]} before @param {Details} [details] */
function editorOf(before, details) {
  const list = el('div.stack', { oninput: showChanges });
  const changes = el('ul.changes', { 'aria-label': 'What will change' });
  const turns = new Turns();
  const read = () => Promise.all([...list.children].map(limitIn));
  async function showChanges() {
    const latest = turns.take();
    const after = await read().catch(() => before); // half-typed; saving says what is wrong
    if (latest()) draw(changes, ...limitChanges(before, after).map((line) => el('li', line)));
  }
  /** @param {Limit} limit */
  function add(limit) {
    function remove() {
      row.remove();
      showChanges();
    }
    const row = limitRow(limit, removeButton('Remove this row', remove));
    return list.appendChild(row);
  }
  for (const limit of before.length ? before : [{}]) add(limit);
  const more = button('+ Row', () => add({}).querySelector('input')?.focus(), 'small');
  const reason = field({ ...neededReason, required: false });
  /** The gateway refuses to overwrite a colleague's change. @param {Fields} values */
  async function json(values) {
    return { limits: await read(), limits_before: before, reason: values.reason, ...(details && detailsIn(values)) };
  }
  return { editor: el('div.stack', list, el('div', more), details && detailsEditor(details), changes, reason), json };
}

/** @param {string|undefined} account none for the firm */
const pathOf = (account) => (account === undefined ? 'v1/firm' : route`v1/accounts/${account}`);

/** @param {Account} seen */
const whileUnchanged = (seen) => async () => {
  /** @type {Account} */
  const { limits } = await call('GET', pathOf(seen.account));
  const changes = limitChanges(seen.limits, limits);
  return { obstacle: changes.length > 0 && `The limits have been changed meanwhile. ${changes.join('. ')}.` };
};

export function addAccount() {
  const { editor, json } = editorOf([], {});
  return ask({
    title: 'Add an account',
    text: [`${howRowsApply} A product that no row covers is not permitted.`],
    fields: [{ name: 'account', label: 'Account', required: true }],
    editor,
    verb: 'Add',
    async act({ account, ...values }) {
      const wanted = await json(values);
      /** @type {Account|undefined} */
      const existing = await getIfAny(pathOf(account));
      if (existing?.limits.length) throw new Error(`There is an account ${account} already. Edit its limits instead.`);
      await changeOrPropose(`${account} is set up.`, 'PUT', pathOf(account), wanted);
    },
  });
}

/** @param {string} account @param {Account} seen */
const removeAccount = (account, seen) =>
  ask({
    title: `Remove ${account}?`,
    text: ['Its limits go, and every new trade for it is rejected. Its trades and its journal entries stay.'],
    watch: whileUnchanged(seen),
    fields: [neededReason],
    goal: `The removal of ${account}`,
    grave: true,
    verb: 'Remove',
    act: (values) => changeOrPropose(`${account} is removed.`, 'DELETE', pathOf(account), values, ifAsSeen(seen)),
  });

/** @param {Account} holder an account, or the firm */
export function editLimits(holder) {
  const { account } = holder;
  const before = holder.limits.map(({ used, ...limit }) => limit);
  const { editor, json } = editorOf(before, account ? holder : undefined);
  const whose = account ?? 'the firm';
  return ask({
    title: `Limits of ${whose}`,
    text: [account ? howRowsApply : `${howRowsApply} The firm's rows count all accounts together.`],
    watch: whileUnchanged(holder),
    editor,
    goal: `The change to the limits of ${whose}`,
    verb: 'Save',
    act: async (values) =>
      changeOrPropose(`The limits of ${whose} are set.`, 'PUT', pathOf(account), await json(values), ifAsSeen(holder)),
    other: account ? ['Remove the account…', () => removeAccount(account, holder)] : undefined,
  });
}
