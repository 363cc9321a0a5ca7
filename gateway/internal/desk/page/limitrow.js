// The fields of one row of limits.

import { combo } from './combo.js';
import { el, valuesOf } from './dom.js';
import { grouped, typeName } from './format.js';
import { read } from './judge.js';
import { coverText, figures, ratesText } from './limit.js';
import { products } from './picks.js';
import { productNamed, session } from './session.js';
import { field } from './widgets.js';

/** All products, and each class. @returns {Limit[]} */
function families() {
  const classes = new Set([...session.types.values()].flatMap((type) => type.classes));
  return [{ product: '*' }, ...[...classes].sort().map((name) => ({ class: name }))];
}

/** "All" is all products before it is a share, and "index" no commodity index. @param {string} text */
function coverPicks(text) {
  const wide = families().map((limit) => ({ value: coverText(limit), note: '' }));
  const place = (/** @type {{value: string}} */ pick) => pick.value.toUpperCase().indexOf(text.toUpperCase());
  if (!text) return wide;
  const holding = wide.filter((pick) => place(pick) > 0);
  const others = productNamed(text) ? [...products(text), ...holding] : [...holding, ...products(text)];
  return [...wide.filter((pick) => place(pick) === 0), ...others];
}

/** @param {string} text @returns {Limit} */
function coverOf(text) {
  if (!text) throw new Error('Say what the row covers: a product, a class, or all products.');
  const family = families().find((limit) => coverText(limit).toUpperCase() === text.toUpperCase());
  return family ?? { product: productNamed(text)?.product ?? text.toUpperCase() };
}

/** The figures that are typed in a row, by their names. @param {Element} row */
const typedIn = (row) => Object.entries(valuesOf(row)).filter(([name, text]) => text && name in figures);

/** @param {Limit} limit @param {HTMLElement} remove its button */
export function limitRow(limit, remove) {
  const covers = (limit.product ?? limit.class) && coverText(limit);
  const amounts = Object.entries(figures).map(([name, [label, width]]) => {
    const value = String(limit[/** @type {keyof Limit} */ (name)] ?? '');
    return field({
      name,
      label,
      width,
      ...(label === 'Collar' ? { value, placeholder: '40 or 2%' } : { value: grouped(value) }),
    });
  });
  const ticks = [...session.types.keys()].map((name) =>
    field({ name, label: typeName(name), type: 'checkbox' }, { checked: limit.types?.includes(name) ?? true }),
  );
  const fair = limit.collar_from === 'FAIR_VALUE' ? limit.collar_from : '';
  const usual = el('div.row', [
    field(
      { name: 'covers', label: 'Covers', width: 5, value: covers, placeholder: 'Product or class' },
      combo(coverPicks, true),
    ),
    amounts.slice(0, -1),
    field({ name: 'currency', label: 'Currency', width: 1, value: limit.currency, class: 'code' }),
    remove,
  ]);
  const rarer = el('div.row', [
    amounts.at(-1),
    field({ name: 'from', label: 'Collar from', value: fair, choices: { '': 'Settlement', FAIR_VALUE: 'Fair value' } }),
    field({ name: 'rates', label: 'Rates', value: ratesText(limit), placeholder: 'CHF=1.07' }),
    el('div', el('small', 'Permitted trade types'), el('div.inline', ticks)),
  ]);
  const open = Boolean(limit.max_price_deviation ?? limit.rates ?? limit.types);
  const more = el('details', { open }, el('summary', 'Collar, rates and trade types'), rarer);
  const row = el('div.limit.stack', { role: 'group', 'aria-label': 'Row of limits' }, usual, more);
  const unlimited = el('input', {
    name: 'unlimited',
    type: 'checkbox',
    checked: !!covers && typedIn(row).length === 0,
  });
  const choice = el('label.tick', { hidden: typedIn(row).length > 0 }, unlimited, 'No limit: any size at any price');
  row.append(choice);
  row.oninput = ({ target }) => {
    choice.hidden = typedIn(row).length > 0;
    if (choice.hidden || target === row.querySelector('[name=covers]')) unlimited.checked = false;
  };
  return row;
}

/** It fails with what a field lacks. @param {Element} row @returns {Promise<Limit>} */
export async function limitIn(row) {
  const { covers, currency, from, rates, unlimited, ...ticked } = valuesOf(row);
  const cover = coverOf(covers);
  const fail = (/** @type {string} */ problem) => new Error(`${coverText(cover)}: ${problem}`);
  const types = [...session.types.keys()].filter((type) => ticked[type]);
  if (types.length === 0) throw fail('permit a trade type, or remove the row.');
  if (typedIn(row).length === 0 && !unlimited) throw fail('give a limit, or tick “No limit”.');
  const written = rates.toUpperCase().replace(/\s*=\s*/g, '=');
  const pairs = written.split(/[,;]?\s+|;/).flatMap((pair) => (pair ? [`${pair}=`.split('=', 2)] : []));
  const [own, rated] = await Promise.all([
    read({ numbers: Object.fromEntries(typedIn(row)) }),
    pairs.length ? read({ numbers: Object.fromEntries(pairs) }) : undefined,
  ]);
  for (const input of row.querySelectorAll('input')) input.ariaInvalid = String(input.name === own.fault?.field);
  if (own.fault) throw fail(own.fault.message);
  if (rated?.fault) throw fail('write the rates as CHF=1.07 USD=0.92.');
  return {
    ...cover,
    ...own.numbers,
    currency: currency.toUpperCase() || undefined,
    rates: rated?.numbers,
    collar_from: from || undefined,
    types: types.length < session.types.size ? types : undefined,
  };
}
