// @ts-check
// Turns vega and volatility into a variance future's contracts and price.

import { Turns, call, messageOf } from './api.js';
import { el, find, valuesOf } from './dom.js';
import { capitalised, counted } from './format.js';
import { withPoint } from './reading.js';

/** @typedef {{contracts: number, exact_contracts: string, price?: string, missing?: string[]}} Conversion */

const agreed = { vega: 'Vega', volatility: 'Volatility, %', total_observations: 'Observations in all', observations: 'Observations so far' };
const published = { realised_volatility: 'Realised vol., %', standard_volatility: 'Standard vol., %', discount_factor: 'Discount factor', armvm: 'ARMVM' };

/** @param {Record<string, string>} labels by name */
const row = (labels) => el('div', 'row', Object.entries(labels).map(([name, label]) => el('label', 'field', el('span', {}, label), el('input', { name }))));

/** @param {Conversion} c */
const conversionText = (c) => `${counted(c.contracts, 'contract')} (${c.exact_contracts} unrounded)` +
  (c.price ? ` at ${c.price}.` : '. The price needs all of the second row.');

/** @param {(path: string, text: string) => void} edit changes the ticket */
export function startVariance(edit) {
  const form = find('#variance', HTMLFormElement), turns = new Turns();
  const result = el('output', 'muted'), use = el('button', { class: 'small', disabled: true }, 'Put on the ticket');
  /** @type {Conversion|undefined} */
  let conversion;
  form.append(el('h3', {}, 'From vega'), row(agreed), row(published), el('div', 'conversion', use, result));

  function forget() {
    conversion = undefined;
    use.disabled = true;
    result.value = '';
    return turns.take();
  }

  form.addEventListener('reset', forget);
  form.addEventListener('input', async () => {
    const latest = forget(), values = valuesOf(form);
    if (Object.keys(agreed).some((name) => !values[name])) return;
    if (/\.\d{3}$/.test(values.vega)) {
      result.value = 'Write the vega without separators, such as 100000.';
      return;
    }
    const json = Object.fromEntries(Object.entries(values).filter(([, text]) => text).map(([name, text]) => [name, withPoint(text)]));
    try {
      /** @type {Conversion} */
      const answer = await call('POST', 'v1/variance', { json });
      if (!latest()) return;
      result.value = conversionText(conversion = answer);
      use.disabled = false;
    } catch (error) {
      if (latest()) result.value = capitalised(messageOf(error));
    }
  });

  form.addEventListener('submit', (event) => {
    event.preventDefault();
    if (!conversion) return;
    edit('quantity', String(conversion.contracts));
    if (conversion.price) edit('price', conversion.price);
  });
}
