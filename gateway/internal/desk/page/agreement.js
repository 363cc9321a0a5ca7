// How often tesgate and T7 agreed, and what their disagreements say of the figures.

import { call } from './api.js';
import { button, el, find, nothing, small, table, tile, valuesOf } from './dom.js';
import { counted, dayText, grouped, sentence, words } from './format.js';
import { panel } from './panel.js';
import { showStory } from './story.js';

const mostIds = 3;

const columns = { T7: 'tight', Product: 'name', Rule: '', Trades: 'number', 'What it implies': '' };

/** @param {Disagreement} d @returns {Cells} */
function row(d) {
  const ids = d.ids.slice(0, mostIds).map((id) => button(id, () => showStory(id), 'link'));
  return [
    `${d.t7} ${d.product} ${d.code}`,
    d.t7 === 'TOOK' ? 'T7 took it' : 'T7 refused it',
    d.product,
    d.code && words(d.code),
    [grouped(d.trades), d.doubtful ? small(`${grouped(d.doubtful)} in doubt`) : null],
    [d.implies && el('p', {}, sentence(d.implies)), el('p', 'ids', ids)],
  ];
}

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
    a.disagreements.length > 0 && table(columns, a.disagreements.map(row)),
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
