// What is always in view: the reference data, the gateway's clock, and whatever makes a verdict less than it seems.

import { ask } from './dialog.js';
import { draw, el, find } from './dom.js';
import { counted, dayText, grouped, joined, momentText, secondText, sentence, wallClock, words } from './format.js';
import { anyOpen, judgeWhileOpen } from './opening.js';
import { change, judgeAt, may, now, on, session } from './session.js';
import { badge, button, facts } from './widgets.js';

const mostCodes = 60;

/** @param {Refdata} data */
function showData(data) {
  const { t7 } = session;
  const gaps = Object.entries(data.gaps).filter(([, codes]) => codes?.length);
  const lacking = new Set(gaps.flatMap(([, codes]) => codes)).size;
  const day = data.stale ? (data.days.findLast((held) => held < data.date) ?? data.days[0] ?? data.date) : data.date;
  draw('#data', [
    el('span.muted', 'Data for'),
    el('b', dayText(day)),
    data.stale && badge('bad', 'Stale'),
    t7.state === 'UP' && badge('good', t7.stand_in ? 'T7 stand-in' : `T7 ${t7.environment?.toLowerCase() ?? ''}`),
    lacking ? badge('warn', `Gaps in ${counted(lacking, 'product')}`) : badge('good', 'No gaps'),
  ]);
  const listed = (/** @type {string[]} */ codes) =>
    codes.slice(0, mostCodes).join(' ') + (codes.length > mostCodes ? ' …' : '');
  const priced = `${grouped(data.priced)} with a price`;
  const details = facts([
    ['Version', `${data.version}, from ${data.source === 'demo' ? 'the demo market' : data.source}`],
    ['Loaded', momentText(data.loaded_at)],
    ['Days held', data.demo ? 'Any' : data.days.join(', ')],
    ['Holds', `${counted(data.products, 'product')}, ${counted(data.contracts, 'contract')}, ${priced}`],
    ["Day's ranges", data.market_as_of ? `Last fed ${momentText(data.market_as_of)}` : 'None fed today'],
    ...gaps.map(([gap, codes]) => [`${words(gap)} (${grouped(codes.length)})`, listed(codes)]),
  ]);
  draw('#data-details > div', details);
}

/**
 * Risk's acknowledgement of a store that is not the one that the gateway knew, or has gone back.
 * @param {NonNullable<Store['incident']>} incident
 */
const acknowledge = ({ id, message, noticed_at, lost_entries, firm_stop_lost, lost_stops = [], stops_unknown }) =>
  ask({
    title: 'Go on with the store as it is?',
    text: [
      sentence(message),
      facts([
        ['Noticed', momentText(noticed_at)],
        ['Journal entries lost', lost_entries && grouped(lost_entries)],
        ['Stops known to be lost', joined([firm_stop_lost && 'the whole firm', ...lost_stops], ', ') || 'None'],
      ]),
      stops_unknown && 'Nobody knows which other stops were lost: no gateway saw them. Ask your colleagues.',
      'Set lost stops and limits again first: that works meanwhile.',
      'Once you acknowledge, trades are judged by the limits and the use that the store holds now.',
    ],
    fields: [{ name: 'reason', label: 'What happened, for the journal', required: true }],
    goal: 'The acknowledgement',
    grave: true,
    verb: 'Acknowledge',
    act: ({ reason }) => change('POST', 'v1/store/acknowledge', { incident: id, reason }),
  });

/**
 * @param {string} id @param {string} tone @param {string} title
 * @param {string|false|undefined} message nothing, for no notice @param {Content[]} controls
 */
const notice = (id, tone, title, message, ...controls) =>
  message && el(`p.notice.inline.${tone}`, { id }, el('b.signed', title), el('span', message), controls);

/** What stands against booking. */
function obstacles() {
  const { firm, store, t7, trouble } = session;
  const { incident } = store;
  const stop =
    firm.stop && `For the whole firm, by ${firm.stop.by} on ${momentText(firm.stop.time)}. ${firm.stop.reason ?? ''}`;
  const lost = incident && `${sentence(incident.message)} No account can trade until risk has looked.`;
  const review = incident && may('risk') && button('Review', () => acknowledge(incident), 'small');
  const down = t7.state === 'DOWN' && `${sentence(t7.error ?? 'it is lost')} Enter trades on Eurex's own screen.`;
  const unbooked = t7.unbooked?.map((u) => `${u.product} TES id ${u.tes_id}: ${sentence(u.message)}`);
  return [
    notice('trouble', 'bad', 'No verdicts', trouble && `${sentence(trouble)} What is on screen may be out of date.`),
    notice('stopped', 'bad', 'Trading is stopped', stop),
    notice('incident', 'bad', 'Limits may be lost', lost, review),
    notice('store', 'bad', 'Nothing can be booked', !store.ok && !incident && store.problems?.map(sentence).join(' ')),
    notice('t7-down', 'bad', 'No link to T7', down),
    notice('unbooked', 'warn', 'Done in T7, not booked here', unbooked?.join(' ')),
  ];
}

/** What makes a verdict less than it seems. @param {Refdata} data */
function caveats(data) {
  const { at, trouble } = session;
  const stale = data.stale && `The reference data holds no prices for ${dayText(data.date)}.`;
  const madeUp = data.demo && 'Every price here is made up. Enter no real trade on these verdicts.';
  const whyClosed = data.exchange_day ? 'No off-book window is open now.' : 'Eurex does not trade today.';
  const closed = !at && !trouble && !anyOpen() && whyClosed;
  const notNow = at && `Trades are judged as if entered on ${dayText(at)} at ${at.slice(11)}, and cannot be reserved.`;
  const moment = el('input', { id: 'at', type: 'datetime-local', 'aria-label': 'Moment to judge at, Frankfurt time' });
  const toOpen = button('Judge at an open moment', judgeWhileOpen, 'small primary');
  const toNow = button('Back to now', () => judgeAt(''), 'small');
  return [
    notice('stale', 'bad', 'Stale data', stale, button('Judge on a day with prices', judgeWhileOpen, 'small')),
    notice('refused', 'warn', 'New data refused', data.load_error),
    notice('demo', 'warn', 'Demo market', madeUp),
    notice('closed', 'plain', 'Market closed', closed, toOpen),
    notice('not-now', 'other-time', 'Not now', notNow, moment, toNow),
  ];
}

on(['poll', 'moment', 'products'], () => {
  const { refdata: data, at } = session;
  draw('#notices', obstacles(), data && caveats(data));
  const moment = document.querySelector('#at:not(:focus)');
  if (moment instanceof HTMLInputElement) moment.value = at;
  document.title = joined([data?.demo && 'DEMO', at && 'NOT NOW', 'tesgate']);
  if (data) showData(data);
  else draw('#data', badge('bad', 'No reference data'));
});

on(['poll', 'second'], () => {
  const day = dayText(wallClock(now())).slice(0, -5);
  draw('#clock', session.refdata && [el('span.muted', `${day}, Frankfurt`), el('b', secondText(now()))]);
});

find('#notices').onchange = () => {
  // A year passes through 0002 and 0020 while it is typed.
  const { value } = find('#at', HTMLInputElement);
  if (/^20\d\d-/.test(value)) judgeAt(value);
};

const { style } = document.documentElement;
style.colorScheme = localStorage.getItem('tesgate.theme') ?? '';
find('#theme').onclick = () => {
  const [system, other] = matchMedia('(prefers-color-scheme: dark)').matches ? ['dark', 'light'] : ['light', 'dark'];
  style.colorScheme = (style.colorScheme || system) === system ? other : '';
  localStorage.setItem('tesgate.theme', style.colorScheme);
};
