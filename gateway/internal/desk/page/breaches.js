// @ts-check
// Today's trades that Eurex took although a stop or a limit of the firm stood against them.

/** @import {Reservation} from './types.js' */
import { call } from './api.js';
import { el, find, rowButton, table } from './dom.js';
import { capitalised, joined, tradeText } from './format.js';
import { panel } from './panel.js';
import { session, timeText } from './session.js';
import { showStory } from './story.js';

/** @param {Reservation} r */
const row = (r) =>
  el(
    'tr',
    { 'data-key': r.id },
    el('td', 'tight', timeText(r.trade.at ?? r.changed_at ?? r.reserved_at)),
    el(
      'td',
      {},
      el('span', 'trade', tradeText(r.trade)),
      el(
        'small',
        {},
        joined([
          r.accounts.join(', '),
          r.id,
          `TES id ${r.tes_id}`,
          `by ${r.reserved_by}`,
          r.state === 'RELEASED' && 'released since',
        ]),
      ),
    ),
    el(
      'td',
      {},
      r.reasons
        .filter(({ code }) => session.codes.get(code)?.firm)
        .map((reason) => el('p', {}, capitalised(reason.message))),
    ),
    el(
      'td',
      'buttons',
      rowButton('Open', r.id, () => showStory(r.id)),
    ),
  );

export function startBreaches() {
  /** @returns {Promise<{breaches: Reservation[]}>} */
  const load = () => call('GET', 'v1/breaches');
  panel(find('#breaches > div'), load, ({ breaches }) => {
    find('#breaches').hidden = breaches.length === 0;
    return table(['Time', 'Trade', 'What it broke', ''], breaches.toReversed().map(row));
  });
}
