// The dialogs in which risk sets, changes and removes limits.

import { Turns, call, getIfAny, ifAsSeen, route } from './api.js';
import { ask, control } from './dialog.js';
import { button, draw, el } from './dom.js';
import { clearingFields } from './layout.js';
import { limitChanges } from './limit.js';
import { limitRow } from './limitrow.js';
import { changeOrPropose } from './proposals.js';

const reason = { name: 'reason', label: 'Reason, for the journal' };
const howRowsApply = 'Every row that covers a product applies. An empty field sets no limit, and 0 allows nothing.';

/** What the account's sides say in T7 unless a trade says otherwise. @param {Details} details */
function detailsEditor({ entry = {}, clearing_accounts: known = [] }) {
  const fields = clearingFields.map(({ path: name, label, choices }) =>
    control({ name, label, choices, value: entry[name] }),
  );
  const names = control({ name: 'known', label: "Its names in Eurex's extracts", value: known.join(', ') });
  return el('details', {}, el('summary', 'muted', 'Defaults for T7'), el('div', 'mapping', fields, names));
}

/** @param {Fields} values of the dialog @returns {Details} */
const detailsIn = (values) => ({
  entry: Object.fromEntries(clearingFields.map(({ path }) => [path, values[path]]).filter(([, text]) => text)),
  clearing_accounts: values.known.split(/[\s,;]+/).filter(Boolean),
});

/** The rows to edit, and under them what saving would change. @param {Limit[]} before @param {Details} [details] */
function editorOf(before, details) {
  /** @type {Set<ReturnType<typeof limitRow>>} */
  const rows = new Set();
  const list = el('div');
  const changes = el('ul', { class: 'changes', 'aria-label': 'What will change' });
  const turns = new Turns();
  const read = () => Promise.all([...rows].map((row) => row.value()));
  async function showChanges() {
    const latest = turns.take();
    const lines = await read().then(
      (after) => limitChanges(before, after),
      () => [], // half-typed; saving says what is wrong
    );
    const items = lines.map((line) => el('li', {}, line));
    if (latest()) draw(changes, items);
  }
  /** @param {Limit} limit */
  function add(limit) {
    function remove() {
      rows.delete(row);
      row.element.remove();
      showChanges();
    }
    const row = limitRow(limit, button('×', remove, { class: 'quiet remove', 'aria-label': 'Remove this row' }));
    rows.add(row);
    list.append(row.element);
    return row;
  }
  for (const limit of before.length ? before : [{}]) add(limit);
  list.addEventListener('input', showChanges);
  const more = button('+ Row', () => add({}).focus(), 'small');
  return { editor: el('div', 'limits', list, more, details && detailsEditor(details), changes, control(reason)), read };
}

/** @param {string|undefined} account none for the firm */
const pathOf = (account) => (account === undefined ? 'v1/firm' : route`v1/accounts/${account}`);

/** @param {Limit[]} limits */
const withoutUse = (limits) => limits.map(({ used, ...limit }) => limit);

/** @param {string|undefined} account @param {Limit[]} before */
const whileUnchanged = (account, before) => async () => {
  /** @type {Account} */
  const { limits } = await call('GET', pathOf(account));
  const changes = limitChanges(before, withoutUse(limits));
  return changes.length ? { obstacle: `The limits have been changed meanwhile. ${changes.join('. ')}.` } : {};
};

export function addAccount() {
  const { editor, read } = editorOf([], {});
  /** @param {Record<string, string>} values */
  async function act(values) {
    const { account, reason } = values;
    const limits = await read();
    /** @type {Account|undefined} */
    const existing = await getIfAny(pathOf(account));
    if (existing?.limits.length) throw new Error(`There is an account ${account} already. Edit its limits instead.`);
    await changeOrPropose(`${account} is set up.`, 'PUT', pathOf(account), {
      limits,
      limits_before: [],
      reason,
      ...detailsIn(values),
    });
  }
  return ask({
    title: 'Add an account',
    text: [`${howRowsApply} A product that no row covers is not permitted.`],
    fields: [{ name: 'account', label: 'Account', required: true }],
    editor,
    wide: true,
    answers: [{ verb: 'Add', act }],
  });
}

/** @param {string} account @param {Account} seen */
const removeAccount = (account, seen) =>
  ask({
    title: `Remove ${account}?`,
    text: ['Its limits go, and every new trade for it is rejected. Its trades and its journal entries stay.'],
    watch: whileUnchanged(account, withoutUse(seen.limits)),
    fields: [{ ...reason, required: true }],
    goal: `The removal of ${account}`,
    grave: true,
    answers: [
      {
        verb: 'Remove',
        act: (values) => changeOrPropose(`${account} is removed.`, 'DELETE', pathOf(account), values, ifAsSeen(seen)),
      },
    ],
  });

/** @param {Account} holder an account, or the firm */
export function editLimits(holder) {
  const { account, limits } = holder;
  const before = withoutUse(limits);
  const { editor, read } = editorOf(before, account === undefined ? undefined : holder);
  const whose = account ?? 'the firm';
  /** @param {Record<string, string>} values */
  async function act(values) {
    // The gateway refuses to overwrite a colleague's change.
    const json = {
      limits: await read(),
      limits_before: before,
      reason: values.reason,
      ...(account && detailsIn(values)),
    };
    await changeOrPropose(`The limits of ${whose} are set.`, 'PUT', pathOf(account), json, ifAsSeen(holder));
  }
  const removal =
    account === undefined ? [] : [{ verb: 'Remove the account…', act: () => void removeAccount(account, holder) }];
  return ask({
    title: `Limits of ${whose}`,
    text: [account === undefined ? `${howRowsApply} The firm's rows count all accounts together.` : howRowsApply],
    watch: whileUnchanged(account, before),
    editor,
    wide: true,
    goal: `The change to the limits of ${whose}`,
    answers: [{ verb: 'Save', act }, ...removal],
  });
}
