// Four eyes: a change that loosens a limit or lifts a stop waits here for a second risk key.

import { get, route } from './api.js';
import { ask, neededReason } from './dialog.js';
import { el } from './dom.js';
import { quoting } from './format.js';
import { limitChanges } from './limit.js';
import { panel } from './panel.js';
import { change, may, session, timeText } from './session.js';
import { toast } from './toast.js';
import { rowButton, table } from './widgets.js';

/**
 * Makes a change that may need a second key, and says which it was.
 * @param {string} done @param {Parameters<typeof change>} request
 */
export async function changeOrPropose(done, ...request) {
  /** @type {Partial<Proposal>} */
  const { changes } = await change(...request);
  toast(changes ? 'Nothing has changed yet: a second risk key must approve it.' : done);
}

/** Before and after, a line to each row. @param {Proposal} p */
export const proposalLines = (p) =>
  p.changes.flatMap(({ account = 'The firm', kind, limits_before: before = [], limits = [], stop }) => {
    if (kind === 'RESUMED') return `${account}: the stop by ${stop?.by} is lifted (“${stop?.reason ?? ''}”)`;
    const lines = kind === 'ACCOUNT_REMOVED' ? ['it is removed'] : limitChanges(before, limits);
    return lines.map((line) => `${account}: ${line}`);
  });

/** @param {Proposal} p */
const askedText = (p) => quoting(`${p.asked_by} at ${timeText(p.asked_at)}`, p.reason);

const loadWaiting = async () => (await get('v1/proposals', { state: 'WAITING' })).proposals;

/** @param {Proposal} p @param {'Approve'|'Decline'} verb */
const decide = (p, verb) =>
  ask({
    title: `${verb} the change`,
    text: [...proposalLines(p), askedText(p)],
    async watch() {
      const waits = (await loadWaiting()).some(({ id }) => id === p.id);
      return { obstacle: !waits && 'It has been decided or overtaken meanwhile.' };
    },
    fields: [neededReason],
    goal: 'The decision',
    verb,
    act: (values) => change('POST', route`v1/proposals/${p.id}/${verb.toLowerCase()}`, values),
  });

/** @param {Proposal} p @returns {Cells} */
function row(p) {
  const lines = proposalLines(p).map((line) => el('p.trade', line));
  const approval =
    p.asked_by !== session.caller.name && rowButton('Approve', p.id, () => decide(p, 'Approve'), 'primary');
  const refusal = rowButton('Decline', p.id, () => decide(p, 'Decline'));
  return [p.id, [lines, el('small', askedText(p))], may('risk') && [approval, refusal]];
}

if (session.caller.four_eyes)
  panel('#proposals', loadWaiting, (all) => table({ Change: '', '': 'buttons' }, all.map(row)));
