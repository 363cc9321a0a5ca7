// The tables of overrides: risk approves or declines them, and the broker then reserves the trade.

import { call, get, route } from './api.js';
import { ask, freeReason } from './dialog.js';
import { fieldsOf } from './draft.js';
import { reasonList } from './finding.js';
import { atMost, capitalised, quoting, tradeText, words } from './format.js';
import { panel } from './panel.js';
import { readBack } from './readback.js';
import { change, may, session, timeText } from './session.js';
import { openTicket } from './ticket.js';
import { badge, item, nothing, rowButton, table } from './widgets.js';

/** @param {Override} o */
const isLive = (o) => o.state === 'WAITING' || o.state === 'APPROVED';

/** @param {Override} o */
const isOwn = (o) => o.asked_by === session.caller.name;

/** @param {Override} o */
const askedText = (o) => quoting(`${o.asked_by} at ${timeText(o.asked_at)}`, o.reason);

/** @param {Override} o */
const described = (o) => [
  `${tradeText(o.trade)} for ${o.accounts.join(', ')}`,
  o.trade.replaces && `It amends ${o.trade.replaces}.`,
  readBack(o.trade),
  reasonList(o.breaches) || 'At this moment the trade breaks no limit.',
  askedText(o),
];

/** @param {Override} seen */
async function lookAgain(seen) {
  /** @type {Override} */
  const current = await call('GET', route`v1/overrides/${seen.id}`);
  return { current, obstacle: current.state !== seen.state && `It has been ${current.state.toLowerCase()} meanwhile.` };
}

/** The dialog follows the use, and the gateway approves only the excess that it showed. @param {Override} asked */
function approve(asked) {
  let shown = asked;
  const seen = () => shown.breaches.map((breach) => breach.actual ?? '');
  return ask({
    title: 'Approve the override',
    text: described(asked),
    async watch() {
      const { current, obstacle } = await lookAgain(asked);
      shown = current;
      return { text: described(shown), obstacle };
    },
    fields: [{ name: 'reason', label: 'Why you approve', required: true }],
    goal: `The approval of ${asked.id}`,
    verb: 'Approve',
    act: ({ reason }) => change('POST', route`v1/overrides/${asked.id}/approve`, { reason, seen: seen() }),
  });
}

/** @param {Override} o @param {string} verb */
const decline = (o, verb) =>
  ask({
    title: o.state === 'APPROVED' ? 'Withdraw the approval' : `${verb} the override`,
    text: described(o),
    watch: () => lookAgain(o),
    fields: [freeReason],
    goal: `Ending the override of ${o.id}`,
    grave: true,
    verb,
    act: (values) => change('DELETE', route`v1/overrides/${o.id}`, values, { if_state: o.state }),
  });

/** @param {Override} o */
function actions(o) {
  const refusal = isOwn(o) || o.state === 'APPROVED' ? 'Withdraw' : 'Decline';
  // It is reserved from the ticket like any trade, and so meets the same questions.
  const use = () => openTicket({ fields: fieldsOf({ ...o.trade, id: o.id }), asked: true });
  return [
    o.state === 'APPROVED' && isOwn(o) && rowButton('Open', o.id, use, 'primary'),
    o.state === 'WAITING' && may('risk') && !isOwn(o) && rowButton('Approve', o.id, () => approve(o), 'primary'),
    rowButton(refusal, o.id, () => decline(o, refusal)),
  ];
}

/** @type {Record<Override['state'], Tone>} */
const tones = { WAITING: 'warn', APPROVED: 'good', DECLINED: 'bad', USED: 'plain' };

/** @param {Override} o @returns {Cells} */
function row(o) {
  const breaches = o.breaches.map(({ message }) => capitalised(message));
  const about = item(
    [tradeText(o.trade), ' ', badge(tones[o.state], words(o.state))],
    atMost(breaches, 1).join(', '),
    `${o.accounts.join(', ')} · ${askedText(o)}`,
    o.decided_by && quoting(`${words(o.state)} by ${o.decided_by}`, o.decision_reason),
    o.state === 'WAITING' &&
      !session.caller.keys_required &&
      'Approval takes a second key, and this gateway has no keys.',
  );
  return [o.id, about, isLive(o) && may('broker', 'risk') && actions(o)];
}

/** @param {Override[]} overrides */
const tableOf = (overrides) => table({ Trade: '', '': 'buttons' }, overrides.map(row));

const load = async () => (await get('v1/overrides')).overrides;
panel('#overrides', load, (all) => tableOf(all.filter(isLive)) || nothing('None.'));
// Under the ticket: the caller's own, while there are any.
panel('#own-overrides', load, (all) => tableOf(all.filter((o) => isOwn(o) && o.state !== 'USED').reverse()));
