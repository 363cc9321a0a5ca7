// @ts-check
// Under the ticket: the caller's overrides, and the reservations that wait to be confirmed. Each shows only if it has rows.

import { find } from './dom.js';
import { loadOverrides, overrideTable } from './overrides.js';
import { panel } from './panel.js';
import { loadReservations, reservationTable } from './reservations.js';
import { session } from './session.js';

export function startOwnBook() {
  panel(find('#own-overrides > div'), loadOverrides, (all) => {
    const own = all.filter((o) => o.asked_by === session.caller.name && o.state !== 'USED').reverse();
    find('#own-overrides').hidden = own.length === 0;
    return overrideTable(own);
  });
  panel(find('#own-reservations > div'), () => loadReservations(false), (page) => {
    find('#own-reservations').hidden = page.trades.length === 0;
    return reservationTable(page);
  });
}
