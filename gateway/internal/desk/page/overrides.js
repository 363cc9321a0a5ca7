// The table of overrides: risk approves or declines them, and the broker then reserves the trade.

/** @import {TicketView} from './ticket.js' */
import { call, route } from './api.js';
import { ask } from './dialog.js';
import { badge, el, find, nothing, rowButton, small, table } from './dom.js';
import { fieldsOf } from './draft.js';
import { reasonList } from './finding.js';
import { capitalised, tradeText, words } from './format.js';
import { panel } from './panel.js';
import { readBack } from './readback.js';
import { change, may, session, timeText } from './session.js';

/** @returns {Promise<Override[]>} */
export async function loadOverrides() {
  /** @type {{overrides: Override[]}} */
  const { overrides } = await call('GET', 'v1/overrides');
  return overrides;
}

/** @param {Override} o */
export const isLive = (o) => o.state === 'WAITING' || o.state === 'APPROVED';

/** @param {Override} o */
const described = (o) => [
  `${tradeText(o.trade)} for ${o.accounts.join(', ')}`,
  o.trade.replaces && `It amends ${o.trade.replaces}.`,
  readBack(o.trade),
  reasonList(o.breaches) || 'At this moment the trade breaks no limit.',
  `${o.asked_by} at ${timeText(o.asked_at)}: “${o.reason}”`,
];

/** The dialog follows the use, and the gateway approves only the excess that it showed. @param {Override} asked */
function approve(asked) {
  let shown = asked;
  async function watch() {
    shown = await call('GET', route`v1/overrides/${asked.id}`);
    const obstacle = shown.state === 'WAITING' ? '' : `It has been ${shown.state.toLowerCase()} meanwhile.`;
    return { text: described(shown), obstacle };
  }
  const seen = () => shown.breaches.map((breach) => breach.actual ?? '');
  return ask({
    title: 'Approve the override',
    text: described(asked),
    watch,
    fields: [{ name: 'reason', label: 'Why you approve', required: true }],
    goal: `The approval of ${asked.id}`,
    answers: [
      {
        verb: 'Approve',
        act: ({ reason }) => change('POST', route`v1/overrides/${asked.id}/approve`, { reason, seen: seen() }),
      },
    ],
  });
}

/** @param {Override} o @param {string} verb */
const decline = (o, verb) =>
  ask({
    title: o.state === 'APPROVED' ? 'Withdraw the approval' : `${verb} the override`,
    text: described(o),
    async watch() {
      /** @type {Override} */
      const { state } = await call('GET', route`v1/overrides/${o.id}`);
      return state === o.state ? {} : { obstacle: `It has been ${state.toLowerCase()} meanwhile.` };
    },
    fields: [{ name: 'reason', label: 'Reason, if you like' }],
    goal: `Ending the override of ${o.id}`,
    grave: true,
    answers: [
      {
        verb,
        act: ({ reason }) =>
          change('DELETE', route`v1/overrides/${o.id}`, { reason }, { query: { if_state: o.state } }),
      },
    ],
  });

/** @param {Override} o @param {TicketView} ticket */
function actions(o, ticket) {
  if (!isLive(o) || !may('broker', 'risk')) return [];
  const own = o.asked_by === session.caller.name;
  const refusal = own || o.state === 'APPROVED' ? 'Withdraw' : 'Decline';
  // It is reserved from the ticket like any trade, and so meets the same questions.
  const use = () => ticket.open({ fields: fieldsOf({ ...o.trade, id: o.id }), asked: true });
  return [
    o.state === 'APPROVED' && own && rowButton('Open', o.id, use, 'primary'),
    o.state === 'WAITING' && may('risk') && !own && rowButton('Approve', o.id, () => approve(o), 'primary'),
    rowButton(refusal, o.id, () => decline(o, refusal)),
  ];
}

/** @type {Record<Override['state'], Tone>} */
const tones = { WAITING: 'warn', APPROVED: 'good', DECLINED: 'bad', USED: 'plain' };

/** @param {Override} o @param {TicketView} ticket @returns {Cells} */
function row(o, ticket) {
  const [first, ...more] = o.breaches;
  const lines = [
    first && capitalised(first.message) + (more.length ? `, and ${more.length} more` : ''),
    `${o.accounts.join(', ')} · ${o.asked_by} at ${timeText(o.asked_at)}: “${o.reason}”`,
    o.decided_by && `${words(o.state)} by ${o.decided_by}${o.decision_reason ? `: “${o.decision_reason}”` : ''}`,
    o.state === 'WAITING' &&
      !session.caller.keys_required &&
      'Approval takes a second key, and this gateway has no keys.',
  ];
  const title = el('span', 'trade', tradeText(o.trade), ' ', badge(tones[o.state], words(o.state)));
  return [o.id, [title, ...lines.map((line) => line && small(line))], actions(o, ticket)];
}

/** @param {Override[]} overrides @param {TicketView} ticket */
export function overrideTable(overrides, ticket) {
  const rows = overrides.map((o) => row(o, ticket));
  return rows.length ? table({ Trade: '', '': 'buttons' }, rows) : nothing('None.');
}

/** Under the ticket: the caller's own, while there are any. @param {TicketView} ticket */
export function startOwnOverrides(ticket) {
  panel(find('#own-overrides > div'), loadOverrides, (all) => {
    const own = all.filter((o) => o.asked_by === session.caller.name && o.state !== 'USED').reverse();
    find('#own-overrides').hidden = own.length === 0;
    return overrideTable(own, ticket);
  });
}
