// @ts-check
// Under the ticket: the caller's overrides, and the reservations that are open. Each shows only if it has rows.

/** @import {Ticket} from './ticket.js' */
import { find } from './dom.js';
import { loadOverrides, overrideTable } from './overrides.js';
import { panel } from './panel.js';
import { startReservations } from './reservations.js';
import { session } from './session.js';

/** @param {Ticket} ticket */
export function startOwnBook(ticket) {
  panel(find('#own-overrides > div'), loadOverrides, (all) => {
    const own = all.filter((o) => o.asked_by === session.caller.name && o.state !== 'USED').reverse();
    find('#own-overrides').hidden = own.length === 0;
    return overrideTable(own, ticket);
  });
  startReservations(find('#own-reservations'), ticket);
}
