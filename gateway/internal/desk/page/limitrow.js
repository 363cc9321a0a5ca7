// The fields of one row of limits.

import { combo } from './combo.js';
import { el } from './dom.js';
import { grouped, typeName } from './format.js';
import { read } from './judge.js';
import { coverText, figures, ratesText } from './limit.js';
import { products } from './picks.js';
import { productNamed, session } from './session.js';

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

/** @param {string} label @param {number} width @param {HTMLElement} control @param {HTMLElement} [list] */
function labelled(label, width, control, list) {
  const field = el('div', 'field', el('span', {}, label), control, list);
  control.ariaLabel = label;
  field.style.setProperty('--width', String(width));
  return field;
}

/** @param {Limit} limit @param {HTMLElement} remove its button */
export function limitRow(limit, remove) {
  const stored = Boolean(limit.product ?? limit.class);
  const covers = el('input', { value: stored && coverText(limit), placeholder: 'Product or class' });
  const inputs = Object.keys(figures).map((name) => {
    const value = String(limit[/** @type {keyof Limit} */ (name)] ?? '');
    const collar = name === 'max_price_deviation';
    return el('input', {
      'data-figure': name,
      value: collar ? value : grouped(value),
      placeholder: collar && '40 or 2%',
    });
  });
  const fields = Object.values(figures).map(([label, width], i) => labelled(label, width, inputs[i]));
  const currency = el('input', { class: 'code', value: limit.currency });
  const rates = el('input', { value: ratesText(limit), placeholder: 'CHF=1.07' });
  const from = el('select', {}, new Option('Settlement', ''), new Option('Fair value', 'FAIR_VALUE'));
  from.value = limit.collar_from === 'FAIR_VALUE' ? limit.collar_from : '';
  const ticks = [...session.types.keys()].map((value) =>
    el('input', { type: 'checkbox', value, checked: limit.types?.includes(value) ?? true }),
  );
  const typed = () => inputs.filter((input) => input.value.trim());
  const unlimited = el('input', { type: 'checkbox', class: 'unlimited', checked: stored && typed().length === 0 });
  const choice = el(
    'label',
    { class: 'tick', hidden: typed().length > 0 },
    unlimited,
    'No limit: any size at any price',
  );
  const permitted = ticks.map((tick) => el('label', 'tick', tick, typeName(tick.value)));
  const rarer = [
    fields[4],
    labelled('Collar from', 3, from),
    labelled('Rates', 3, rates),
    el('div', 'field permitted', el('span', {}, 'Permitted trade types'), el('div', {}, permitted)),
  ];
  const element = el(
    'div',
    { class: 'limit', role: 'group', 'aria-label': 'Row of limits' },
    el(
      'div',
      'row',
      labelled('Covers', 5, covers, combo(covers, coverPicks, true)),
      fields.slice(0, 4),
      labelled('Currency', 1, currency),
      remove,
    ),
    el(
      'details',
      { open: Boolean(limit.max_price_deviation ?? limit.rates ?? limit.types) },
      el('summary', 'muted', 'Collar, rates and trade types'),
      el('div', 'row', rarer),
    ),
    choice,
  );
  element.addEventListener('input', ({ target }) => {
    choice.hidden = typed().length > 0;
    if (choice.hidden || target === covers) unlimited.checked = false;
  });

  /** It fails with what a field lacks. @returns {Promise<Limit>} */
  async function value() {
    const cover = coverOf(covers.value.trim());
    const fail = (/** @type {string} */ problem) => new Error(`${coverText(cover)}: ${problem}`);
    const types = ticks.filter((tick) => tick.checked).map((tick) => tick.value);
    if (types.length === 0) throw fail('permit a trade type, or remove the row.');
    if (typed().length === 0 && !unlimited.checked) throw fail('give a limit, or tick “No limit”.');
    const pairs = rates.value
      .toUpperCase()
      .replace(/\s*=\s*/g, '=')
      .split(/[,;]?\s+|;/)
      .filter(Boolean)
      .map((pair) => `${pair}=`.split('=', 2));
    const [own, rated] = await Promise.all([
      read({ numbers: Object.fromEntries(typed().map((input) => [input.dataset.figure, input.value])) }),
      pairs.length ? read({ numbers: Object.fromEntries(pairs) }) : undefined,
    ]);
    for (const input of inputs) input.ariaInvalid = String(input.dataset.figure === own.fault?.field);
    if (own.fault) throw fail(own.fault.message);
    if (rated?.fault) throw fail('write the rates as CHF=1.07 USD=0.92.');
    return {
      ...cover,
      ...own.numbers,
      currency: currency.value.trim().toUpperCase() || undefined,
      rates: rated?.numbers,
      collar_from: from.value || undefined,
      types: types.length < ticks.length ? types : undefined,
    };
  }
  return { element, value, focus: () => covers.focus() };
}
