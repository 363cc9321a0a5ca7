// How often tesgate and T7 agreed, and what their disagreements say of the figures.

import { fileTimeout, get } from './api.js';
import { el, find } from './dom.js';
import { counted, dayText, grouped, sentence, words } from './format.js';
import { panel } from './panel.js';
import { showStory } from './story.js';
import { button, nothing, table, tile } from './widgets.js';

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
    [grouped(d.trades), d.doubtful && el('small', `${grouped(d.doubtful)} in doubt`)],
    [d.implies && el('p', sentence(d.implies)), el('p.inline', ids)],
  ];
}

/** @param {Agreement} a */
function show(a) {
  const period = `${dayText(a.from)} to ${dayText(a.to)}`;
  if (a.trades === 0)
    return nothing(`From ${period}, no trade has been confirmed, recorded as done, or released with T7's refusal.`);
  const tiles = el('dl.tiles', [
    tile('Agreed', `${a.percent} %`, `${grouped(a.agreed)} of ${counted(a.trades, 'trade')}, ${period}`),
    tile('T7 took, rejected here', grouped(a.t7_took), `${grouped(a.t7_took_doubtful)} of them as “Can't tell”`),
    tile('T7 refused, accepted here', grouped(a.t7_refused), "released with T7's words"),
    tile('No word from T7', grouped(a.unanswered), 'not counted'),
  ]);
  const archived = a.archived?.length && nothing(`Archived, and left out: ${a.archived.join(', ')}.`);
  return [tiles, table(columns, a.disagreements.map(row)), archived];
}

const load = (/** @type {Fields} */ period) => get('v1/journal/agreement', period, fileTimeout);
find('#agreement').onchange = panel('#agreement', load, show, { costly: true }).reload;
