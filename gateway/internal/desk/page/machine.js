// The ticket as a state machine, with no DOM. Each trade on it is in one of these phases:
//
//   draft ──── reserve, record ───▶ sent ──── taken ───▶ booked ──── Amend ───▶ another trade, amending
//   amending ─┘        ▲             │ └──── refused ──▶ as before
//                  send again        ▼ no answer
//                      └─────────── lost ─── found in the book ───▶ booked
//
// Only a draft or an amendment can be edited. A new line starts another trade, whatever the phase. A request belongs
// to the trade that sent it, so its answer changes that trade alone, also once the ticket shows another.

import { messageOf } from './api.js';
import { changedFields, fieldsOf, termsOf } from './draft.js';
import { amendedId, find, judge, judged, lookUp, newId, readLine, send } from './judge.js';

/**
 * @typedef {object} RowLink the row of a blotter that a trade corrects
 * @property {string} blotter
 * @property {number} index
 * @property {boolean} isLine the row is a broker's line, so the ticket's line is the row's own
 * @property {Fields} edits those that it had when it was opened, or its line written anew
 * @property {Fields} base the fields as they stood with those edits
 *
 * @typedef {object} Ticket one step of undo. It is never changed, so a verdict can name the very ticket that it is for
 * @property {string} key names the trade through its steps, and is its id unless it has another
 * @property {string} line
 * @property {string} [readBack] how the gateway took the line
 * @property {boolean} [unread] the fields do not say yet what the line says
 * @property {Fields} fields with `replaces`, it is an amendment
 * @property {Fields} [shelf] the values of fields that have left the form
 * @property {boolean} [asked] its id is that of an override, which is good for these terms only
 * @property {RowLink} [row]
 *
 * @typedef {{kind: 'reserve'|'record', trade: Trade & {id: string}}} Request
 * @typedef {Request & {phase: 'sent'|'lost'|'booked', ticket: Ticket}} Booking
 *
 * @typedef {object} Outcome what is known of a ticket
 * @property {'blank'|'incomplete'|'checking'|'unknown'|'accept'|'reject'|'sent'|'lost'|'booked'} state
 * @property {Ticket} [ticket]
 * @property {string} [note]
 * @property {string[]} [suggestions] lines that may have been meant
 * @property {Fields} [read] how the gateway read the fields
 * @property {Trade} [trade] as it was judged or sent
 * @property {Verdict} [answer]
 * @property {Reservation} [reservation] that the ticket is
 * @property {Reservation} [origin] that it amends
 *
 * @typedef {{steps: Ticket[], at: number, bookings: Record<string, Booking>}} State
 *
 * @typedef {object} Surroundings
 * @property {() => void} changed
 * @property {(row: RowLink, edits: Fields) => void} corrected
 * @property {() => Promise<unknown>} pause waits for the typing to stop
 */

const mostSteps = 60;

/** A screen level and "I mean it" add to a trade, and contradict nothing. @param {string} path */
const onlyAdds = (path) => path === 'intended' || path.startsWith('market.');

export class TicketMachine {
  /** @type {Outcome} */
  outcome = { state: 'blank' };
  /** @type {State} */
  state;
  #around;
  /** The field that the current step is being typed in. */
  #typing = '';
  /**
   * The inquiry that is out, if any, and whether the book has moved since it left.
   * @type {{again?: boolean}|undefined}
   */
  #inquiry;

  /** @param {Surroundings} around @param {State} [kept] from before a reload, which loses every answer */
  constructor(around, kept) {
    this.#around = around;
    this.state = kept ?? { steps: [{ key: newId(), line: '', fields: fieldsOf({}) }], at: 0, bookings: {} };
    for (const booking of this.unanswered) booking.phase = 'lost';
  }

  get ticket() {
    return this.state.steps[this.state.at];
  }

  /** @returns {Booking|undefined} */
  get booking() {
    return this.state.bookings[this.ticket.key];
  }

  get phase() {
    return this.booking?.phase ?? (this.ticket.fields.replaces ? 'amending' : 'draft');
  }

  get unanswered() {
    return Object.values(this.state.bookings).filter(({ phase }) => phase !== 'booked');
  }

  /** What is typed next is a step of its own. */
  endStep() {
    this.#typing = '';
  }

  /** @param {string} line */
  typeLine(line) {
    const { key, fields, row } = this.ticket;
    const typed = { line, unread: line.trim() !== '' };
    const draft = this.phase === 'draft';
    if (draft && row?.isLine) {
      const rewritten = typed.unread ? { ...row, edits: { input: line }, base: fields } : this.#rowWithoutLine();
      this.#put({ key, fields, ...typed, row: rewritten }, 'line');
      return this.#correctRow();
    }
    // Until the line is read the form keeps a plain draft, so that a stray key loses nothing.
    const kept = draft && !row && !this.ticket.asked ? fields : fieldsOf({});
    const continued = draft && this.#typing === 'line';
    return this.#put({ key: continued ? key : newId(), fields: kept, ...typed }, 'line');
  }

  /** @param {string} path of the field that was typed in, if one was @param {Fields} fields @param {Fields} [shelf] */
  edit(path, { ...fields }, shelf) {
    if (this.booking) return;
    const { key, line, unread, asked } = this.ticket;
    if (!onlyAdds(path)) delete fields.intended;
    if (asked && path !== 'id') delete fields.id;
    this.#put({ key, line: onlyAdds(path) && !unread ? line : '', fields, shelf, row: this.#rowWithoutLine() }, path);
    this.#correctRow();
  }

  /** A line that is left before it was read leaves its row to the fields alone. */
  #rowWithoutLine() {
    const { row, unread } = this.ticket;
    return row && unread ? { ...row, edits: { input: '' }, base: {} } : row;
  }

  /** Starts another trade. @param {Partial<Ticket>} content */
  open(content = {}) {
    this.#put({ line: '', fields: fieldsOf({}), ...content, key: newId() });
  }

  /** The only way to an amendment, but for a line or a row that says `replaces`. @param {Reservation} reservation */
  amend({ id, trade }) {
    const row = this.outcome.reservation?.id === id ? this.ticket.row : undefined;
    this.open({ fields: { ...termsOf(trade), replaces: id }, row });
  }

  /** Starts another trade on the terms that are shown. */
  copy() {
    this.open({ fields: termsOf(this.outcome.trade ?? {}) });
  }

  /** Leaves the blotter's row as it is now. */
  leaveRow() {
    this.#put({ ...this.ticket, row: undefined });
  }

  /** @param {-1|1} by */
  canStep(by) {
    return this.state.at + by in this.state.steps;
  }

  /** Undo and redo. @param {-1|1} by */
  step(by) {
    if (!this.canStep(by)) return;
    const { key } = this.ticket;
    this.state.at += by;
    this.endStep();
    if (this.ticket.key === key) this.#correctRow();
    this.check();
  }

  /** @param {Ticket} ticket @param {string} typing the field, if any, in which more typing goes into this step */
  #put(ticket, typing = '') {
    const { steps, at, bookings } = this.state;
    const continued = typing !== '' && typing === this.#typing && ticket.key === this.ticket.key;
    const kept = [...steps.slice(0, continued ? at : at + 1), ticket].slice(-mostSteps);
    const wanted = (/** @type {Booking} */ b) => b.phase !== 'booked' || kept.some(({ key }) => key === b.ticket.key);
    const live = Object.entries(bookings).filter(([, booking]) => wanted(booking));
    this.state = { steps: kept, at: kept.length - 1, bookings: Object.fromEntries(live) };
    this.#typing = typing;
    this.check();
  }

  /** An amendment reaches its row only once it is booked. */
  #correctRow() {
    const { row, fields } = this.ticket;
    if (row && this.phase === 'draft') this.#around.corrected(row, editsOf(row, fields));
  }

  /** Withdraws the outcome, and asks anew. */
  check() {
    const { booking } = this;
    this.#show(booking && booking.phase !== 'booked' ? { state: booking.phase, trade: booking.trade } : undefined);
    return this.#inquire(true);
  }

  /** Asks again about an unchanged ticket, and about every lost request. The outcome stays up meanwhile. */
  refresh() {
    for (const booking of this.unanswered) this.#search(booking).catch(() => {}); // it stays lost
    if (this.#inquiry) this.#inquiry.again = true;
    else if (this.outcome.state !== 'blank') this.#inquire(false);
  }

  /** No verdict outlives its gateway. @param {string} note */
  cutOff(note) {
    if (!['accept', 'reject', 'booked'].includes(this.outcome.state)) return;
    this.#inquiry = undefined;
    this.#show({ state: 'unknown', note });
  }

  /** @param {Outcome} outcome */
  #show(outcome = { state: 'checking' }) {
    this.outcome = { ...outcome, ticket: this.ticket };
    this.#around.changed();
  }

  /** @param {boolean} typed */
  async #inquire(typed) {
    /** @type {{again?: boolean}} */
    const inquiry = {};
    const latest = () => this.#inquiry === inquiry;
    this.#inquiry = inquiry;
    if (typed && !this.booking) await this.#around.pause();
    if (!latest()) return;
    inquiry.again = false;
    /** @type {Outcome|undefined} */
    const outcome = await this.#outcomeOf(latest).catch((error) => ({ state: 'unknown', note: messageOf(error) }));
    if (!latest()) return;
    this.#inquiry = undefined;
    this.#show(outcome);
    if (inquiry.again) this.#inquire(false);
  }

  /** @param {() => boolean} latest @returns {Promise<Outcome|undefined>} */
  async #outcomeOf(latest) {
    const { booking, ticket } = this;
    if (booking?.phase === 'booked') {
      const reservation = await lookUp(booking.trade.id);
      if (!reservation) throw new Error(`${booking.trade.id} is no longer in the book`);
      return { state: 'booked', trade: reservation.trade, answer: reservation, reservation };
    }
    if (booking) return { state: booking.phase, trade: booking.trade };
    if (ticket.unread) {
      const { fields, readBack, ...unread } = await readLine(ticket.line);
      if (!fields || !latest()) return { state: 'incomplete', ...unread };
      const row = ticket.row && { ...ticket.row, base: fields };
      this.state.steps[this.state.at] = { key: ticket.key, line: ticket.line, readBack, fields, row };
    }
    return judge(this.ticket.fields);
  }

  /** The trade that was shown, if the ticket is still that one and free to be sent. @param {Outcome} shown */
  #asShown(shown) {
    if (shown.ticket === this.ticket && !this.booking && shown.trade && judged(shown)) return shown.trade;
    throw new Error('The ticket has changed meanwhile. Look at it again.');
  }

  /** Reserves or amends. @param {Outcome} shown */
  reserve(shown) {
    const trade = this.#asShown(shown);
    const id = trade.id ?? (trade.replaces ? amendedId(trade.replaces) : this.ticket.key);
    return this.#book({ kind: 'reserve', trade: { ...trade, id } });
  }

  /**
   * An amendment that is recorded confirms its reservation at the new terms.
   * @param {Outcome} shown @param {string} tes_id
   */
  record(shown, tes_id) {
    const { replaces, ...trade } = this.#asShown(shown);
    return this.#book({ kind: 'record', trade: { ...trade, tes_id, id: replaces ?? trade.id ?? this.ticket.key } });
  }

  /** Gives the ticket an id for an override, and returns the trade to ask for. @param {Outcome} shown */
  claim(shown) {
    const trade = this.#asShown(shown);
    const id = trade.id ?? newId();
    const { ticket } = this;
    this.#put({ ...ticket, fields: { ...ticket.fields, ...shown.read, id }, asked: true });
    return { ...trade, id };
  }

  /** @param {Request} request */
  #book(request) {
    const { ticket } = this;
    // Undo never leads back to a version of this trade that could be sent a second time.
    const steps = this.state.steps.filter((step) => step === ticket || step.key !== ticket.key);
    this.state = { ...this.state, steps, at: steps.indexOf(ticket) };
    this.endStep();
    return this.deliver({ ...request, phase: 'sent', ticket });
  }

  /**
   * Sends a request, or a lost one again: with the same id and terms it is booked once at most.
   * @param {Booking} booking
   * @returns {Promise<string>} why it was refused, if it was
   */
  async deliver(booking) {
    const retry = booking.phase === 'lost';
    this.#move(booking, 'sent');
    try {
      const refusal = await send(booking);
      // The first try may have been taken, whatever stands against the second.
      const booked = !refusal || (retry && (await find(booking)));
      this.#move(booking, booked ? 'booked' : undefined);
      return booked ? '' : refusal;
    } catch {
      this.#move(booking, 'lost');
      this.#search(booking).catch(() => {}); // it stays lost
      return '';
    }
  }

  /**
   * Stops waiting for a lost request. If it arrives after all, its id keeps it from counting twice.
   * @param {Booking} booking
   */
  giveUp(booking) {
    if (booking.phase === 'lost') this.#move(booking, undefined);
  }

  /** @param {Booking} booking */
  async #search(booking) {
    const stillLost = () => booking.phase === 'lost' && this.state.bookings[booking.ticket.key] === booking;
    if (stillLost() && (await find(booking)) && stillLost()) this.#move(booking, 'booked');
  }

  /** @param {Booking} booking @param {Booking['phase']|undefined} phase none for a trade that is not booked */
  #move(booking, phase) {
    const { key, row } = booking.ticket;
    if (phase) this.state.bookings[key] = Object.assign(booking, { phase });
    else delete this.state.bookings[key];
    // With its id, the blotter knows the row as booked, and does not count it against the limits again.
    if (row && phase === 'booked') this.#around.corrected(row, editsOf(row, fieldsOf(booking.trade)));
    if (key === this.ticket.key) this.check();
    else this.#around.changed();
  }
}

/** @param {RowLink} row @param {Fields} fields */
const editsOf = ({ edits, base }, fields) => ({ ...edits, ...changedFields(base, fields) });
