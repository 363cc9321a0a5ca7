// Today's trades that Eurex took although a stop or a limit of the firm stood against them.

import { call } from './api.js';
import { el, find, rowButton, small, table } from './dom.js';
import { capitalised, joined, tradeText } from './format.js';
import { panel } from './panel.js';
import { session, timeText } from './session.js';
import { showStory } from './story.js';

/** @param {Reservation} r @returns {Cells} */
function row(r) {
  const about = [r.accounts.join(', '), r.id, `TES id ${r.tes_id}`, `by ${r.reserved_by}`];
  const broken = r.reasons.filter(({ code }) => session.codes.get(code)?.firm);
  return [
    r.id,
    timeText(r.trade.at ?? r.changed_at ?? r.reserved_at),
    [el('span', 'trade', tradeText(r.trade)), small(joined([...about, r.state === 'RELEASED' && 'released since']))],
    broken.map(({ message }) => el('p', {}, capitalised(message))),
    rowButton('Open', r.id, () => showStory(r.id)),
  ];
}

export function startBreaches() {
  /** @returns {Promise<{breaches: Reservation[]}>} */
  const load = () => call('GET', 'v1/breaches');
  panel(find('#breaches > div'), load, ({ breaches }) => {
    find('#breaches').hidden = breaches.length === 0;
    return table({ Time: 'tight', Trade: '', 'What it broke': '', '': 'buttons' }, breaches.toReversed().map(row));
  });
}
