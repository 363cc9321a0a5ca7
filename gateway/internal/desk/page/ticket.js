// The page's one ticket: its machine, which hears of the typed line and of the passing of time.

/** @import {Ticket} from './machine.js' */
import { draw, el, find } from './dom.js';
import { exampleLines } from './examples.js';
import { sentence } from './format.js';
import { TicketMachine } from './machine.js';
import { announce, now, on, session, showView, sleep } from './session.js';
import { recall, remember } from './storage.js';
import { button } from './widgets.js';
import { correct } from './work.js';

const typingPause = 100;
/** Typing in one field with no longer pause than this is one step of undo. */
const stepPause = 2000;
/** Time alone can end a verdict, so even an untouched ticket is checked again. */
const verdictLife = 8000;
const storedVersion = 2;

const line = find('#line', HTMLInputElement);
const inView = () => session.view === '#ticket';

/** What a verdict rests on besides the book. */
const basis = () => JSON.stringify([session.refdata?.version, session.refdata?.market_as_of, session.store]);

/** When the outcome came, and what it rested on. */
let shown = { time: 0, basis: '' };

const kept = JSON.parse(recall('ticket') ?? '{}');
export const machine = new TicketMachine(
  { changed, corrected: correct, pause: () => sleep(typingPause) },
  kept.version === storedVersion && kept.caller === session.caller.name ? kept.state : undefined,
);

function changed() {
  const { ticket, outcome, state } = machine;
  shown = { time: performance.now(), basis: basis() };
  if (line.value !== ticket.line) line.value = ticket.line;
  // A long line is set smaller, so that all of it can be checked at a glance.
  line.style.setProperty('--length', String(ticket.line.length));
  draw('#line-note', ticket.readBack && el('small', sentence(ticket.readBack)), outcome.suggestions?.map(offer));
  remember('ticket', JSON.stringify({ version: storedVersion, caller: session.caller.name, state }));
  announce('outcome');
}

export function focusLine() {
  machine.endStep();
  line.focus();
  line.select();
}

/** @param {string} path */
export function focusField(path) {
  const input = find('#ticket').querySelector(`[name="${CSS.escape(path)}"]:not([type=radio]:not(:checked))`);
  if (input instanceof HTMLElement) input.focus();
}

/** @param {string} path the field to focus */
function enter(path) {
  const { fields, row } = machine.ticket;
  if (!inView()) showView('#ticket');
  if (fields.price && !row?.isLine) focusField(path);
  else focusLine();
}

/** Puts another trade on the ticket. Undo brings back what it held. @param {Partial<Ticket>} [content] */
export function openTicket(content, focus = 'price') {
  machine.open(content);
  enter(focus);
}

/** @param {Reservation} reservation */
export function amend(reservation) {
  machine.amend(reservation);
  enter('price');
}

/** @param {string} text */
function type(text) {
  line.focus();
  machine.endStep();
  machine.typeLine(text);
}

/** @param {string} text */
const offer = (text) => button(text, () => type(text), 'quiet example');

async function offerExamples() {
  const lines = await exampleLines().catch(() => []);
  find('#examples').hidden = lines.length === 0;
  draw('#examples > div', lines.map(offer));
}

line.oninput = () => machine.typeLine(line.value);
line.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
  if (key === 'Escape' && line.value) type('');
  // The account is what a line most often lacks.
  if (key === 'Enter' && !ctrlKey && !metaKey && !machine.ticket.unread) focusField('account');
});
let stepEnd = 0;
find('#ticket-view').oninput = () => {
  clearTimeout(stepEnd);
  stepEnd = setTimeout(() => machine.endStep(), stepPause);
};
find('#ticket-view').addEventListener('focusin', () => machine.endStep());

on(['moment'], () => machine.check());
on(['view'], () => inView() && machine.check());
on(['news'], () => inView() && machine.refresh());
on(['poll'], () => {
  const aged = performance.now() - shown.time > verdictLife || shown.basis !== basis();
  const wanting = machine.outcome.state === 'unknown' || machine.unanswered.length > 0;
  if (session.trouble) machine.cutOff(session.trouble);
  else if (inView() && (aged || wanting)) machine.refresh();
});
on(['second'], () => {
  const { state, trade, answer } = machine.outcome;
  if (state === 'accept' && !trade?.at && now() >= Date.parse(answer?.bounds?.window_closes ?? '')) machine.check();
});
on(['products'], offerExamples);
offerExamples();
