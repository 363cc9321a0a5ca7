// @ts-check
// Turns vega and volatility into a variance future's contracts and price.

import { call, hasStatus } from './api.js';
import { el, find, valuesOf } from './dom.js';
import { counted } from './format.js';
import { errorText } from './language.js';
import { amountValue, priceValue } from './typed.js';

/** @typedef {{contracts: number, exact_contracts: string, price?: string, missing?: string[]}} Conversion */

const agreed = {
  vega: 'Vega',
  volatility: 'Volatility, %',
  total_observations: 'Observations in all',
  observations: 'Observations so far',
};
const published = {
  realised_volatility: 'Realised vol., %',
  standard_volatility: 'Standard vol., %',
  discount_factor: 'Discount factor',
  armvm: 'ARMVM',
};

/** @param {Record<string, string>} labels by name */
const row = (labels) =>
  el(
    'div',
    'row',
    Object.entries(labels).map(([name, label]) => el('label', 'field', el('span', {}, label), el('input', { name }))),
  );

/** @param {Conversion} c */
const conversionText = (c) =>
  `${counted(c.contracts, 'contract')} (${c.exact_contracts} unrounded)` +
  (c.price ? ` at ${c.price}.` : '. The price needs all of the second row.');

export class VegaPanel {
  form = find('#variance', HTMLFormElement);
  /** Whether the ticket has what the panel gives. */
  read = true;
  #result = el('output', 'muted');

  /** @param {() => void} typed */
  constructor(typed) {
    this.form.append(
      el('h3', {}, 'From vega: sets the quantity and the price'),
      row(agreed),
      row(published),
      this.#result,
    );
    this.form.addEventListener('submit', (event) => event.preventDefault());
    this.form.addEventListener('input', () => {
      this.read = false;
      this.#result.value = '';
      typed();
    });
  }

  get content() {
    return { values: valuesOf(this.form), read: this.read };
  }

  set content({ values, read }) {
    for (const input of this.form.querySelectorAll('input')) input.value = values[input.name] ?? '';
    this.read = read;
    this.#result.value = '';
  }

  /** The quantity or the price has been typed over. */
  overrule() {
    this.read = true;
    if (this.#result.value) this.#result.value = 'The ticket has your own quantity or price, not that of this vega.';
  }

  /** Nothing, while the panel is incomplete or faulty. @param {() => boolean} latest */
  async conversion(latest) {
    const values = valuesOf(this.form);
    if (Object.keys(agreed).some((name) => !values[name])) return undefined;
    const typed = Object.entries(values).filter(([, text]) => text);
    const json = Object.fromEntries(
      typed.map(([name, text]) => [name, (name === 'vega' ? amountValue(text) : priceValue(text)) ?? text]),
    );
    try {
      /** @type {Conversion} */
      const conversion = await call('POST', 'v1/variance', { json });
      if (latest()) this.#result.value = conversionText(conversion);
      return conversion;
    } catch (error) {
      if (!hasStatus(error, 400)) throw error;
      if (latest()) this.#result.value = errorText(error);
      return undefined;
    }
  }
}
