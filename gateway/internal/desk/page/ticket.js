// Puts the ticket's machine on the screen, and tells it of the user's typing and of the passing of time.

/** @import {RowLink, Ticket} from './machine.js' */
import { button, draw, find, small } from './dom.js';
import { fieldsOf, shownText } from './draft.js';
import { exampleLines } from './examples.js';
import { TicketForm } from './form.js';
import { sentence } from './format.js';
import { TicketMachine } from './machine.js';
import { announce, judgeAt, now, on, session, showView } from './session.js';
import { recall, remember } from './storage.js';
import { showTiles } from './tiles.js';
import { showOutcome } from './verdict.js';

const typingPause = 100;
/** Typing in one field with no longer pause than this is one step of undo. */
const stepPause = 2000;
/** Time alone can end a verdict, so even an untouched ticket is checked again. */
const verdictLife = 8000;
const storedVersion = 2;

/** What a verdict rests on besides the book. */
const basis = () => JSON.stringify([session.refdata?.version, session.refdata?.market_as_of, session.store]);

export class TicketView {
  view = find('#ticket-view');
  /** @type {(row: RowLink, edits: Fields) => void} */
  onCorrection = () => {};
  machine;
  #line = find('#line', HTMLInputElement);
  #form = new TicketForm((path, draft, shelf) => this.machine.edit(path, draft, shelf));
  /** When the outcome came, and what it rested on. */
  #shown = { time: 0, basis: '' };

  constructor() {
    const kept = JSON.parse(recall('ticket') ?? '{}');
    const machine = new TicketMachine(
      {
        changed: () => this.#changed(),
        corrected: (row, edits) => this.onCorrection(row, edits),
        pause: () => new Promise((resolve) => setTimeout(resolve, typingPause)),
      },
      kept.version === storedVersion && kept.caller === session.caller.name ? kept.state : undefined,
    );
    this.machine = machine;
    this.#listen();
    on(['moment'], () => machine.check());
    on(['view'], () => this.view.hidden || machine.check());
    on(['news'], () => this.view.hidden || machine.refresh());
    on(['poll'], () => this.#polled());
    on(['second'], () => this.#ticked());
    on(['products'], () => this.#offerExamples());
    this.#offerExamples();
  }

  #listen() {
    const { machine, view } = this;
    let stepEnd = 0;
    this.#line.addEventListener('input', () => machine.typeLine(this.#line.value));
    this.#line.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
      if (key === 'Escape' && this.#line.value) this.type('');
      // The account is what a line most often lacks.
      if (key === 'Enter' && !ctrlKey && !metaKey && !machine.ticket.unread) this.#form.focus('account');
    });
    find('#level').addEventListener('input', ({ target }) => {
      const { name, value } = /** @type {HTMLInputElement} */ (target);
      this.#form.edit(name, value);
    });
    view.addEventListener('input', () => {
      clearTimeout(stepEnd);
      stepEnd = setTimeout(() => machine.endStep(), stepPause);
    });
    view.addEventListener('focusin', () => {
      machine.endStep();
      this.#showForm();
    });
  }

  /** Puts another trade on the ticket. Undo brings back what it held. @param {Partial<Ticket>} [content] */
  open(content, focus = 'price') {
    this.machine.open(content);
    this.#enter(focus);
  }

  /** @param {Reservation} reservation */
  amend(reservation) {
    this.machine.amend(reservation);
    this.#enter('price');
  }

  /** @param {string} path the field to focus */
  #enter(path) {
    const { fields, row } = this.machine.ticket;
    if (this.view.hidden) showView('#ticket');
    if (fields.price && !row?.isLine) this.#form.focus(path);
    else this.focusLine();
  }

  focusLine() {
    this.machine.endStep();
    this.#line.focus();
    this.#line.select();
  }

  /** @param {string} text */
  type(text) {
    this.#line.focus();
    this.machine.endStep();
    this.machine.typeLine(text);
  }

  /** @param {string} path @param {string} value as the API writes it */
  set(path, value) {
    this.machine.endStep();
    this.#form.edit(path, shownText(path, value));
  }

  /** @param {Reason} reason */
  #fix({ field = '', nearest = '' }) {
    if (field === 'at' && !this.machine.ticket.fields.at) return judgeAt(nearest);
    this.set(field, nearest);
    return this.#form.focus(field);
  }

  /** @param {string} text */
  #offer(text) {
    return button(text, () => this.type(text), 'quiet example');
  }

  async #offerExamples() {
    const lines = await exampleLines().catch(() => []);
    find('#examples').hidden = lines.length === 0;
    draw(
      find('#examples > div'),
      lines.map((text) => this.#offer(text)),
    );
  }

  #polled() {
    const aged = performance.now() - this.#shown.time > verdictLife || this.#shown.basis !== basis();
    const wanting = this.machine.outcome.state === 'unknown' || this.machine.unanswered.length > 0;
    if (session.trouble) this.machine.cutOff(session.trouble);
    else if (!this.view.hidden && (aged || wanting)) this.machine.refresh();
  }

  #ticked() {
    const { outcome } = this.machine;
    if (outcome.state !== 'checking') showTiles(outcome);
    const closes = Date.parse(outcome.answer?.bounds?.window_closes ?? '');
    if (outcome.state === 'accept' && !outcome.trade?.at && now() >= closes) this.machine.check();
  }

  /** Fields show how they were read, so that a misreading shows: H27 as Mar27, 2k as 2,000. */
  #showForm() {
    const { ticket, booking, outcome } = this.machine;
    const inHand = document.activeElement?.closest('#ticket, #level') && document.activeElement.getAttribute('name');
    // A weekly's date changes the product, which waits until the date is whole.
    const spared = inHand ? [inHand, inHand.replace(/expiry$/, 'product')] : [];
    const read = Object.entries(outcome.read ?? {}).filter(([path]) => !(spared.includes(path) && ticket.fields[path]));
    const draft = booking ? fieldsOf(booking.trade) : { ...ticket.fields, ...Object.fromEntries(read) };
    const invalid = outcome.reservation ? [] : (outcome.answer?.reasons ?? []).map((reason) => reason.field);
    this.#form.show(draft, ticket.shelf ?? {}, { locked: Boolean(booking), invalid });
    for (const input of find('#level').querySelectorAll('input')) {
      if (input.value !== (draft[input.name] ?? '')) input.value = draft[input.name] ?? '';
    }
  }

  #changed() {
    const { ticket, outcome, state } = this.machine;
    this.#shown = { time: performance.now(), basis: basis() };
    if (this.#line.value !== ticket.line) this.#line.value = ticket.line;
    // A long line is set smaller, so that all of it can be checked at a glance.
    this.#line.style.setProperty('--length', String(ticket.line.length));
    draw(
      find('#line-note'),
      ticket.readBack && small(sentence(ticket.readBack)),
      outcome.suggestions?.map((text) => this.#offer(text)),
    );
    if (outcome.state !== 'checking') this.#form.tick = outcome.answer?.bounds?.tick;
    this.#showForm();
    showOutcome(outcome, { fix: (reason) => this.#fix(reason), meanIt: () => this.set('intended', 'true') });
    this.view.classList.toggle('behind-line', Boolean(ticket.unread) && outcome.state !== 'checking');
    remember('ticket', JSON.stringify({ version: storedVersion, caller: session.caller.name, state }));
    announce('outcome');
  }
}
