// Risk's acknowledgement of a store that is not the one that the gateway knew, or has gone back.

import { ask } from './dialog.js';
import { facts } from './dom.js';
import { grouped, momentText, sentence } from './format.js';
import { change, session } from './session.js';

export function acknowledge() {
  const { incident } = session.store;
  if (!incident) return undefined;
  const stops = [incident.firm_stop_lost && 'the whole firm', ...(incident.lost_stops ?? [])].filter(Boolean);
  return ask({
    title: 'Go on with the store as it is?',
    text: [
      sentence(incident.message),
      facts([
        ['Noticed', momentText(incident.noticed_at)],
        ['Journal entries lost', incident.lost_entries ? grouped(incident.lost_entries) : ''],
        ['Stops known to be lost', stops.join(', ') || 'None'],
      ]),
      incident.stops_unknown && 'Nobody knows which other stops were lost: no gateway saw them. Ask your colleagues.',
      'Set lost stops and limits again first: that works meanwhile.',
      'Once you acknowledge, trades are judged by the limits and the use that the store holds now.',
    ],
    fields: [{ name: 'reason', label: 'What happened, for the journal', required: true }],
    goal: 'The acknowledgement',
    grave: true,
    answers: [
      {
        verb: 'Acknowledge',
        act: ({ reason }) => change('POST', 'v1/store/acknowledge', { incident: incident.id, reason }),
      },
    ],
  });
}
