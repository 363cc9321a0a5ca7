// @ts-check
// Keeps the verdict true to the ticket: any change withdraws it at once, and only the answer to the latest question is shown.

/** @import {Outcome} from './judge.js' */
/** @import {Reason, Trade} from './types.js' */
import { Turns } from './api.js';
import { askOverride, hindrance, lookUp, newId, overridable, reserve } from './booking.js';
import { toast } from './dialog.js';
import { find } from './dom.js';
import { draftOf } from './draft.js';
import { TicketForm } from './form.js';
import { judge, unknown } from './judge.js';
import { productOf } from './layout.js';
import { readDraft } from './reading.js';
import { judgeAt, may, now, on, session } from './session.js';
import { showTiles } from './tiles.js';
import { startVariance } from './variance.js';
import { showOutcome } from './verdict.js';

const typingPause = 80;
/** Others use up limits and stop accounts meanwhile, so even an untouched ticket is checked again. */
const verdictLife = 8000;

const view = find('#ticket-view'), line = find('#line', HTMLInputElement);
const form = new TicketForm(find('#ticket', HTMLFormElement), edited);
const turns = new Turns();

/** @type {Outcome} */
let outcome = { state: 'blank' };
/** When the outcome came, and what it rested on. */
let shown = { time: 0, basis: '' };
/** The ticket's id has gone to a reservation or an override, so the next edit makes another trade. */
let idSpent = false;
/** The reservation that the ticket has become. Checking it again would count it against its own limit. */
let reserved = '';
/** The line says something that the form does not, so the form's verdict would mislead. */
let held = false;

const basis = () => JSON.stringify([session.refdata?.version, session.refdata?.market_as_of, session.firm.stopped]);

/** @param {Outcome} next */
function show(next) {
  outcome = next;
  shown = { time: performance.now(), basis: basis() };
  showOutcome(next, fix);
  if (next.state !== 'checking') form.tick = next.answer?.bounds?.tick;
  form.markInvalid(next.answer?.reasons.map((reason) => reason.field) ?? []);
  find('#variance').hidden = productOf(form.draft, '')?.class !== 'VARIANCE_FUTURE';
  const why = hindrance(next);
  find('#reserve', HTMLButtonElement).disabled = next.state !== 'accept' || why !== '';
  find('#ask-override').hidden = !overridable(next) || why !== '';
  find('#reserve-note').textContent = why;
}

/** Shows what ask finds, unless the ticket changes first. @param {(latest: () => boolean) => Promise<Outcome|undefined>} ask */
async function settle(ask) {
  const latest = turns.take();
  shown.time = Infinity;
  const next = await ask(latest);
  if (next && latest()) show(next);
}

function check() {
  if (held) return;
  show({ state: 'checking' });
  settle(async (latest) => {
    await new Promise((resolve) => setTimeout(resolve, typingPause));
    return latest() ? judge(form.draft) : undefined;
  });
}

/** Asks again about an unchanged ticket. @param {boolean} doubted the verdict may not stay up meanwhile */
function refresh(doubted) {
  if (held || outcome.state === 'blank' || outcome.state === 'checking') return;
  if (doubted) show({ state: 'checking' });
  settle(() => (reserved ? lookUp(reserved) : judge(form.draft)));
}

function polled() {
  if (held || outcome.state === 'blank' || outcome.state === 'checking') return;
  if (session.trouble) {
    turns.take();
    show(unknown(session.trouble));
  } else if (!view.hidden && shown.time !== Infinity) {
    const aged = performance.now() - shown.time > verdictLife;
    if (aged || shown.basis !== basis() || reserved || outcome.state === 'unknown') refresh(false);
  }
}

function ticked() {
  if (outcome.state === 'checking') return;
  showTiles(outcome);
  const closes = outcome.answer?.bounds?.window_closes;
  if (outcome.state === 'accept' && !outcome.trade?.at && closes && now() >= Date.parse(closes)) refresh(true);
}

/** @param {string} path */
function edited(path) {
  if (idSpent && path !== 'id') {
    form.draft.delete('id');
    if (reserved) form.draft.delete('replaces');
    form.show();
  }
  idSpent = held = false;
  reserved = line.value = find('#line-note').textContent = '';
  check();
}

/** Takes the verdict down while the line is being read, or cannot be. @param {Outcome} instead */
export function holdTicket(instead) {
  turns.take();
  held = true;
  show(instead);
}

/** Puts a trade on the ticket, in place of what it held. @param {Trade} trade */
export function loadTicket(trade) {
  form.load(draftOf(trade));
  find('#variance', HTMLFormElement).reset();
  idSpent = held = false;
  reserved = '';
  check();
}

/** Goes to the ticket with a trade from elsewhere on the page. @param {Trade} trade */
export function openTicket(trade) {
  line.value = find('#line-note').textContent = '';
  loadTicket(trade);
  if (view.hidden) addEventListener('hashchange', () => form.focus('price'), { once: true });
  else form.focus('price');
  location.hash = 'ticket';
}

/** @param {Reason} reason */
function fix({ field = '', nearest = '' }) {
  if (field === 'at' && !form.draft.get('at')) return judgeAt(nearest);
  form.edit(field, draftOf({ [field]: nearest }).get(field) ?? nearest);
  return form.focus(field);
}

/** The id is on the ticket before it is sent, so that a second try is a retry and not a second trade. */
function withId() {
  if (!form.draft.get('id')?.trim()) form.draft.set('id', newId());
  form.show();
  return readDraft(form.draft).trade;
}

/** Reserves the trade on the ticket. */
export function reserveTicket() {
  const trade = withId();
  show({ state: 'checking' });
  return settle(async (latest) => {
    const refusal = await reserve(trade), { id = '' } = trade;
    if (refusal) toast(refusal.note ?? `${id} is not reserved: ${refusal.answer?.reasons[0]?.message}`, 'bad');
    else if (latest()) [reserved, idSpent] = [id, true];
    else toast(`${id} is reserved as it stood before your change.`);
    return refusal ?? lookUp(id);
  });
}

/** @param {KeyboardEvent} event */
function shortcut(event) {
  if (view.hidden || !(event.ctrlKey || event.metaKey) || event.repeat || document.querySelector('dialog')) return;
  const selector = { Enter: '#reserve', '.': '#findings .fix' }[event.key];
  if (!selector) return;
  event.preventDefault();
  /** @type {HTMLElement|null} */ (document.querySelector(selector))?.click();
}

export function startTicket() {
  find('#reserve').hidden = !may('broker', 'risk');
  find('#reserve').addEventListener('click', reserveTicket);
  find('#ask-override').addEventListener('click', () => askOverride(withId(), outcome.answer?.reasons ?? [], () => { idSpent = true; }));
  find('#clear').addEventListener('click', () => {
    openTicket({});
    line.focus();
  });
  addEventListener('keydown', shortcut);
  document.addEventListener('visibilitychange', () => document.hidden || refresh(true));
  on(['poll'], polled);
  on(['second'], ticked);
  on(['view'], () => view.hidden || refresh(true));
  on(['moment'], () => reserved || check());
  on(['products'], () => form.show());
  startVariance((path, text) => form.edit(path, text));
  form.show();
  show(outcome);
}
