// What is always in view: the reference data, the gateway's clock, and whatever makes a verdict less than it seems.

import { badge, button, draw, el, facts, find } from './dom.js';
import { counted, dayText, grouped, momentText, secondText, sentence, wallClock, words } from './format.js';
import { acknowledge } from './incident.js';
import { anyOpen, judgeWhileOpen } from './opening.js';
import { judgeAt, may, now, on, session } from './session.js';

const mostCodes = 60;

/** @param {Refdata} data */
const gapsOf = (data) => Object.entries(data.gaps).filter(([, codes]) => codes?.length);

/** @param {Refdata} data */
function summary(data) {
  const lacking = new Set(gapsOf(data).flatMap(([, codes]) => codes)).size;
  const { t7 } = session;
  const day = data.stale ? (data.days.findLast((held) => held < data.date) ?? data.days[0] ?? data.date) : data.date;
  return [
    el('span', 'muted', 'Data for'),
    el('b', {}, dayText(day)),

    data.stale && badge('bad', 'Stale'),
    t7.state === 'UP' && badge('good', t7.stand_in ? 'T7 stand-in' : `T7 ${t7.environment?.toLowerCase() ?? ''}`),
    lacking ? badge('warn', `Gaps in ${counted(lacking, 'product')}`) : badge('good', 'No gaps'),
  ];
}

/** @param {Refdata} data */
function details(data) {
  const listed = (/** @type {string[]} */ codes) =>
    codes.slice(0, mostCodes).join(' ') + (codes.length > mostCodes ? ' …' : '');
  const priced = `${grouped(data.priced)} with a price`;
  /** @type {[string, string][]} */
  const gaps = gapsOf(data).map(([gap, codes]) => [`${words(gap)} (${grouped(codes.length)})`, listed(codes)]);
  return [
    el('h2', {}, 'Reference data'),
    facts([
      ['Version', `${data.version}, from ${data.source === 'demo' ? 'the demo market' : data.source}`],
      ['Loaded', momentText(data.loaded_at)],
      ['Days held', data.demo ? 'Any' : data.days.join(', ')],
      ['Holds', `${counted(data.products, 'product')}, ${counted(data.contracts, 'contract')}, ${priced}`],
      ["Day's ranges", data.market_as_of ? `Last fed ${momentText(data.market_as_of)}` : 'None fed today'],
      ...gaps,
    ]),
  ];
}

/**
 * @param {string} id @param {string} tone @param {string} title
 * @param {string|false|undefined} message nothing, for no notice @param {Child[]} controls
 */
const notice = (id, tone, title, message, ...controls) =>
  message && el('p', { id, class: `notice ${tone}` }, el('b', {}, title), el('span', {}, message), controls);

/** What stands against booking. */
function obstacles() {
  const { firm, store, t7, trouble } = session;
  const { incident } = store;
  const stop =
    firm.stop && `For the whole firm, by ${firm.stop.by} on ${momentText(firm.stop.time)}. ${firm.stop.reason ?? ''}`;
  const lost = incident && `${sentence(incident.message)} No account can trade until risk has looked.`;
  const down = t7.state === 'DOWN' && `${sentence(t7.error ?? 'it is lost')} Enter trades on Eurex's own screen.`;
  const unbooked = t7.unbooked?.map((u) => `${u.product} TES id ${u.tes_id}: ${sentence(u.message)}`);
  return [
    notice('trouble', 'bad', 'No verdicts', trouble && `${sentence(trouble)} What is on screen may be out of date.`),
    notice('stopped', 'bad', 'Trading is stopped', stop),
    notice('incident', 'bad', 'Limits may be lost', lost, may('risk') && button('Review', acknowledge, 'small')),
    notice('store', 'bad', 'Nothing can be booked', !store.ok && !incident && store.problems?.map(sentence).join(' ')),
    notice('t7-down', 'bad', 'No link to T7', down),
    notice('unbooked', 'warn', 'Done in T7, not booked here', unbooked?.join(' ')),
  ];
}

/** What makes a verdict less than it seems. @param {Refdata} data */
function caveats(data) {
  const { at, trouble } = session;
  const stale = data.stale && `The reference data holds no prices for ${dayText(data.date)}.`;
  const whyClosed = data.exchange_day ? 'No off-book window is open now.' : 'Eurex does not trade today.';
  const closed = !at && !trouble && !anyOpen() && whyClosed;
  const notNow = at && `Trades are judged as if entered on ${dayText(at)} at ${at.slice(11)}, and cannot be reserved.`;
  const moment = el('input', { id: 'at', type: 'datetime-local', 'aria-label': 'Moment to judge at, Frankfurt time' });
  const whileOpen = () => judgeWhileOpen();
  const toNow = () => judgeAt('');
  return [
    notice('stale', 'bad', 'Stale data', stale, button('Judge on a day with prices', whileOpen, 'small')),
    notice('refused', 'warn', 'New data refused', data.load_error),
    notice(
      'demo',
      'demo',
      'Demo market',
      data.demo && 'Every price here is made up. Enter no real trade on these verdicts.',
    ),
    notice('closed', 'plain', 'Market closed', closed, button('Judge at an open moment', whileOpen, 'small primary')),
    notice('not-now', 'other-time', 'Not now', notNow, moment, button('Back to now', toNow, 'small')),
  ];
}

function show() {
  const { refdata: data, at, trouble } = session;
  draw(find('#notices'), obstacles(), data && caveats(data));
  const moment = document.querySelector('#at:not(:focus)');
  if (moment instanceof HTMLInputElement) moment.value = at;
  document.body.classList.toggle('not-now', at !== '');
  document.body.classList.toggle('cut-off', trouble !== '');
  document.title = [data?.demo && 'DEMO', at && 'NOT NOW', 'tesgate'].filter(Boolean).join(' · ');
  draw(find('#data'), data ? summary(data) : badge('bad', 'No reference data'));
  draw(find('#data-details'), data && details(data));
}

function showClock() {
  if (!session.refdata) return;
  const time = secondText(now());
  draw(find('#clock'), [
    el('span', 'muted', `${dayText(wallClock(now())).slice(0, -5)}, Frankfurt`),
    el('b', {}, time),
  ]);
}

function startTheme() {
  const item = 'tesgate.theme';
  const root = document.documentElement;
  root.dataset.theme = localStorage.getItem(item) ?? '';
  find('#theme').addEventListener('click', () => {
    const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
    const other = (root.dataset.theme || system) === 'dark' ? 'light' : 'dark';
    root.dataset.theme = other === system ? '' : other;
    localStorage.setItem(item, root.dataset.theme);
  });
}

export function startHeader() {
  startTheme();
  find('#notices').addEventListener('change', () => {
    // A year passes through 0002 and 0020 while it is typed.
    const { value } = find('#at', HTMLInputElement);
    if (/^20\d\d-/.test(value)) judgeAt(value);
  });
  on(['poll', 'moment', 'products'], show);
  on(['poll', 'second'], showClock);
}
