// What is always in view: the reference data, the gateway's clock, and whatever makes a verdict less than it seems.

import { arrange, badge, button, draw, el, facts, find } from './dom.js';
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

/** @param {string} id @param {string} tone @param {string} title @param {...Node} controls */
function notice(id, tone, title, ...controls) {
  const text = el('span');
  const element = el('p', { id, class: `notice ${tone}` }, el('b', {}, title), text, controls);
  /** @param {string|false|undefined} message nothing, to hide the notice */
  return (message) => {
    if (message && text.textContent !== message) text.textContent = message;
    return message ? element : undefined;
  };
}

const atInput = el('input', {
  type: 'datetime-local',
  'aria-label': 'Moment to judge at, Frankfurt time',
  min: '2000-01-01T00:00',
  max: '2099-12-31T23:59',
});
atInput.addEventListener('change', () => atInput.value && atInput.validity.valid && judgeAt(atInput.value));

const review = button('Review', acknowledge, 'small');

const notices = {
  trouble: notice('trouble', 'bad', 'No verdicts'),
  stopped: notice('stopped', 'bad', 'Trading is stopped'),
  incident: notice('incident', 'bad', 'Limits may be lost', review),
  store: notice('store', 'bad', 'Nothing can be booked'),
  t7: notice('t7-down', 'bad', 'No link to T7'),
  unbooked: notice('unbooked', 'warn', 'Done in T7, not booked here'),
  stale: notice(
    'stale',
    'bad',
    'Stale data',
    button('Judge on a day with prices', () => judgeWhileOpen(), 'small'),
  ),
  refused: notice('refused', 'warn', 'New data refused'),
  demo: notice('demo', 'demo', 'Demo market'),
  closed: notice(
    'closed',
    'plain',
    'Market closed',
    button('Judge at an open moment', () => judgeWhileOpen(), 'small primary'),
  ),
  at: notice(
    'not-now',
    'other-time',
    'Not now',
    atInput,
    button('Back to now', () => judgeAt(''), 'small'),
  ),
};

function show() {
  const { refdata: data, firm, store, t7, at, trouble } = session;
  review.hidden = !may('risk');
  arrange(find('#notices'), [
    notices.trouble(trouble && `${sentence(trouble)} What is on screen may be out of date.`),
    notices.stopped(
      firm.stop && `For the whole firm, by ${firm.stop.by} on ${momentText(firm.stop.time)}. ${firm.stop.reason ?? ''}`,
    ),
    notices.incident(
      store.incident && `${sentence(store.incident.message)} No account can trade until risk has looked.`,
    ),
    notices.store(!store.ok && !store.incident && store.problems?.map(sentence).join(' ')),
    notices.t7(t7.state === 'DOWN' && `${sentence(t7.error ?? 'it is lost')} Enter trades on Eurex's own screen.`),
    notices.unbooked(t7.unbooked?.map((u) => `${u.product} TES id ${u.tes_id}: ${sentence(u.message)}`).join(' ')),
    notices.stale(data?.stale && `The reference data holds no prices for ${dayText(data.date)}.`),
    notices.refused(data?.load_error),
    notices.demo(data?.demo && 'Every price here is made up. Enter no real trade on these verdicts.'),
    notices.closed(
      data &&
        !at &&
        !trouble &&
        !anyOpen() &&
        (data.exchange_day ? 'No off-book window is open now.' : 'Eurex does not trade today.'),
    ),
    notices.at(at && `Trades are judged as if entered on ${dayText(at)} at ${at.slice(11)}, and cannot be reserved.`),
  ]);
  if (document.activeElement !== atInput) atInput.value = at;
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
  on(['poll', 'moment', 'products'], show);
  on(['poll', 'second'], showClock);
}
