// @ts-check
// How often tesgate and T7 agreed, and what their disagreements say of the figures.

/** @import {Agreement, Disagreement} from './types.js' */
import { call } from './api.js';
import { button, el, find, nothing, table, valuesOf } from './dom.js';
import { counted, dayText, grouped, sentence, words } from './format.js';
import { panel } from './panel.js';
import { showStory } from './story.js';

const mostIds = 3;

/** @param {string} term @param {string} value @param {string} note */
const tile = (term, value, note) =>
  el('div', {}, el('dt', {}, term), el('dd', 'value', value), el('dd', 'muted', note));

/** @param {Disagreement} d */
const row = (d) =>
  el(
    'tr',
    {},
    el('td', 'tight', d.t7 === 'TOOK' ? 'T7 took it' : 'T7 refused it'),
    el('td', 'name', d.product),
    el('td', {}, d.code && words(d.code)),
    el(
      'td',
      'number',
      grouped(d.trades),
      Boolean(d.doubtful) && el('small', {}, `${grouped(d.doubtful ?? 0)} in doubt`),
    ),
    el(
      'td',
      {},
      d.implies && el('p', {}, sentence(d.implies)),
      el(
        'p',
        'ids',
        d.ids.slice(0, mostIds).map((id) => button(id, () => showStory(id), 'link')),
      ),
    ),
  );

/** @param {Agreement} a */
function show(a) {
  const period = `${dayText(a.from)} to ${dayText(a.to)}`;
  if (a.trades === 0)
    return nothing(`From ${period}, no trade has been confirmed, recorded as done, or released with T7's refusal.`);
  return [
    el(
      'dl',
      'tiles',
      tile('Agreed', `${a.percent} %`, `${grouped(a.agreed)} of ${counted(a.trades, 'trade')}, ${period}`),
      tile('T7 took, rejected here', grouped(a.t7_took), `${grouped(a.t7_took_doubtful)} of them as “Can't tell”`),
      tile('T7 refused, accepted here', grouped(a.t7_refused), "released with T7's words"),
      tile('No word from T7', grouped(a.unanswered), 'not counted'),
    ),
    a.disagreements.length > 0 &&
      table(['T7', 'Product', 'Rule', '#Trades', 'What it implies'], a.disagreements.map(row)),
    a.archived?.length ? nothing(`Archived, and left out: ${a.archived.join(', ')}.`) : null,
  ];
}

export function startAgreement() {
  const form = find('#agreement form', HTMLFormElement);
  /** @returns {Promise<Agreement>} */
  const load = () => call('GET', 'v1/journal/agreement', { query: valuesOf(form), timeout: 120_000 });
  const { reload } = panel(find('#agreement > div'), load, show, { costly: true });
  form.addEventListener('change', reload);
}
