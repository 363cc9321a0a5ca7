// @ts-check
// The ticket: its line, form and vega panel, their history, and the outcome that they have.

/** @import {Content} from './history.js' */
/** @import {Outcome} from './judge.js' */
/** @import {Link} from './link.js' */
/** @import {Reason, Reservation, Trade} from './types.js' */
import { Checker } from './checker.js';
import { find } from './dom.js';
import { draftOf, shownText } from './draft.js';
import { TicketForm } from './form.js';
import { grouped } from './format.js';
import { History } from './history.js';
import { judge } from './judge.js';
import { productOf, screenLevel } from './layout.js';
import { LevelField } from './level.js';
import { Line } from './line.js';
import { idSpent, related } from './link.js';
import { readDraft, termsOf } from './reading.js';
import { announce, judgeAt, on } from './session.js';
import { showTiles } from './tiles.js';
import { VegaPanel } from './variance.js';
import { showOutcome } from './verdict.js';

const noLine = { text: '', read: true };
const noVega = { values: {}, read: true };

export class Ticket {
  view = find('#ticket-view');
  #form = new TicketForm(find('#ticket', HTMLFormElement), (path) => this.#edited(path));
  #line = new Line(() => this.#changed('line'));
  #vega = new VegaPanel(() => this.#vegaTyped());
  #level = new LevelField((text) => this.#form.edit(screenLevel.path, text));
  history = new History(this.#content());
  checker = new Checker(
    this.view,
    (latest) => this.inquire(latest),
    (outcome) => this.#show(outcome),
  );

  constructor() {
    this.view.addEventListener('focusin', () => this.history.endStep());
    on(['products'], () => this.#form.show());
    on(['second'], () => this.checker.outcome.state === 'checking' || showTiles(this.checker.outcome));
    this.#restore();
  }

  get link() {
    return this.history.link;
  }

  /** What the form says, whether or not that is a whole trade. */
  get reading() {
    return readDraft(this.#form.draft);
  }

  /** Puts a trade on the ticket, in place of what it held, which undo brings back. @param {Trade} trade */
  open(trade, line = noLine) {
    this.#line.content = line;
    this.#vega.content = noVega;
    this.history.record(this.#content(), '');
    this.history.relink({});
    this.#load(trade);
    this.checker.check();
    const focus = () => (line.read && !this.reading.blank ? this.#form.focus('price') : this.focusLine());
    if (this.view.hidden) addEventListener('hashchange', focus, { once: true });
    else focus();
    location.hash = 'ticket';
  }

  /** Opens a trade of the book. @param {Reservation} reservation @param {boolean} toAmend */
  openBooked({ id, trade }, toAmend) {
    this.open({ ...trade, id, replaces: undefined, tes_id: undefined, at: undefined });
    this.link.origin = { id, terms: termsOf(this.reading.trade), toAmend };
    this.history.save();
  }

  /** Makes the ticket a trade of its own, whatever it stood for. @param {Link} link */
  detach(link = {}) {
    const spent = this.reading.trade.id === this.link.origin?.id;
    this.history.record(this.#content(), '');
    this.history.relink(link);
    if (spent) this.setId('');
  }

  /** @param {string} id */
  setId(id) {
    this.#form.draft.set('id', id);
    this.#form.show();
    this.history.endStep();
    this.history.revise(this.#content());
  }

  /** @param {-1|1} by back for undo */
  step(by) {
    if (!this.history.canMove(by)) return;
    this.history.move(by);
    this.#restore();
  }

  focusLine() {
    this.history.endStep();
    this.#line.input.focus();
    this.#line.input.select();
  }

  /** Brings the form up to the line and the vega, and judges it. @param {() => boolean} latest */
  async inquire(latest) {
    if (!this.#line.read) {
      const trade = await this.#line.trade(latest);
      if (!latest()) return undefined;
      if (!trade) return /** @type {Outcome} */ ({ state: 'incomplete', note: 'The line is not a whole trade yet.' });
      this.#takeLine(trade);
    }
    if (!this.#vega.read) {
      const conversion = await this.#vega.conversion(latest);
      if (!latest()) return undefined;
      if (conversion) this.#setSize(grouped(conversion.contracts), conversion.price ?? '');
      this.#vega.read = conversion !== undefined;
    }
    const outcome = await judge(this.#form.draft, this.link);
    if (!latest()) return undefined;
    this.#form.tidy();
    this.history.revise(this.#content());
    return outcome;
  }

  /** @returns {Content} */
  #content() {
    const { draft, shelf } = this.#form;
    return { draft: [...draft], shelf: [...shelf], line: this.#line.content, vega: this.#vega.content };
  }

  #restore() {
    const { draft, shelf, line, vega } = this.history.content;
    this.#line.content = line;
    this.#vega.content = vega;
    this.#form.load(new Map(draft), new Map(shelf));
    this.#dropSpentId();
    this.checker.check();
  }

  /** @param {Trade} trade */
  #load({ replaces, ...trade }) {
    this.#form.load(draftOf(trade));
    if (replaces) this.link.origin = { id: replaces, terms: '', toAmend: true };
    this.history.revise(this.#content());
  }

  /** @param {Trade} trade */
  #takeLine(trade) {
    const { link } = this;
    const { row } = link;
    // A line corrects a blotter's row only if the row was a line, in that product or unreadable.
    const corrects = row?.asLine && (!row.trade || related(row.trade, trade));
    if (row && !corrects) this.history.relink({ ...link, row: undefined });
    const level =
      related(this.reading.trade, trade) && this.#level.justTyped ? this.#form.draft.get(screenLevel.path) : '';
    if (this.link.origin) this.link.origin.newLine = true;
    this.#line.read = true;
    this.#vega.content = noVega;
    this.#load(level ? { market: { last: level }, ...trade } : trade);
  }

  /** @param {string} quantity @param {string} price */
  #setSize(quantity, price) {
    this.#form.draft.set('quantity', quantity).set('price', price);
    this.#form.show();
  }

  /** The size and the price go together, so that neither can be left over from another volatility. */
  #vegaTyped() {
    this.#setSize('', '');
    this.#line.content = noLine;
    this.#changed('vega');
  }

  /** @param {string} path */
  #edited(path) {
    // The line stays for the screen's level, which adds to it and contradicts nothing.
    if (path !== screenLevel.path) this.#line.content = noLine;
    if (path === 'quantity' || path === 'price') this.#vega.overrule();
    if (path !== 'id') this.#dropSpentId();
    this.#changed(path === 'type' ? '' : path);
  }

  #dropSpentId() {
    if (!idSpent(this.link, this.reading.trade)) return;
    this.#form.draft.delete('id');
    this.#form.show();
  }

  /** @param {string} field */
  #changed(field) {
    this.history.record(this.#content(), field);
    this.checker.check();
  }

  /** @param {Reason} reason */
  #fix({ field = '', nearest = '' }) {
    if (field === 'at' && !this.#form.draft.get('at')) return judgeAt(nearest);
    this.history.endStep();
    this.#form.edit(field, shownText(field, nearest));
    return this.#form.focus(field);
  }

  /** @param {Outcome} outcome */
  #show(outcome) {
    const { draft } = this.#form;
    showOutcome(outcome, (reason) => this.#fix(reason));
    this.#level.show(outcome, draft.get(screenLevel.path) ?? '');
    if (outcome.state !== 'checking') this.#form.tick = outcome.answer?.bounds?.tick;
    this.#form.markInvalid(outcome.reservation ? [] : (outcome.answer?.reasons ?? []).map((r) => r.field));
    this.#vega.form.hidden = productOf(draft, '')?.class !== 'VARIANCE_FUTURE';
    this.view.classList.toggle('behind-line', !this.#line.read && outcome.state !== 'checking');
    announce('outcome');
  }
}
