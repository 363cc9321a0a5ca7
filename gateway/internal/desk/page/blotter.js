// Has the gateway check a blotter with its corrections, and saves it with its verdicts. A row opens on the ticket, and
// the fields that are edited there lie over the untouched file. No blotter is dropped while a correction is unsaved.

/** @import {Sheet} from './sheet.js' */
/** @import {TicketView} from './ticket.js' */
import { Failure, Turns, call, errorText, request } from './api.js';
import { button, download, draw, el, find } from './dom.js';
import { fieldsOf, shownFields } from './draft.js';
import { counted, grouped, instantOf, momentText, secondText } from './format.js';
import { newId } from './judge.js';
import { notesOf } from './notes.js';
import { Rows } from './rows.js';
import { moment, now, on, session, showView } from './session.js';
import { askHowToRead, queryOf, sheetOf, sheetTimeout } from './sheet.js';
import { attempt, toast } from './toast.js';

/**
 * @typedef {object} Work a blotter, and what the user has done to it
 * @property {string} key
 * @property {Sheet} sheet
 * @property {Map<number, Fields>} corrections by the index of their rows. Each change makes a new map
 * @property {Work['corrections']} [saved] the corrections as they were last saved
 * @property {Work['corrections']} [judged] and as `checked` has them
 * @property {Blotter} [checked]
 * @property {number} [at] the moment that `checked` was judged at, if that was not now
 * @property {string} [when] the moment that `checked` holds for, in words
 */

/** @param {Sheet} sheet @returns {Work} */
const workOn = (sheet) => ({ key: newId(), sheet, corrections: new Map() });

/** @param {Work} work */
const unsaved = ({ corrections, saved }) => corrections.size > 0 && corrections !== saved;

/** @param {Work} work @param {string} [format] */
function optionsOf({ sheet, corrections }, format) {
  const query = { ...queryOf(sheet), at: session.at, format };
  if (corrections.size === 0) return { query, body: sheet.body, timeout: sheetTimeout };
  const body = new FormData();
  body.set('file', sheet.body);
  body.set('corrections', JSON.stringify([...corrections].map(([row, fields]) => ({ row, fields }))));
  return { query, body, timeout: sheetTimeout };
}

/** @param {Work} work */
function summary({ checked, when, corrections }) {
  if (!checked) return '';
  const { rows, rejected, doubtful = 0 } = checked;
  const doubts = doubtful ? `, ${grouped(doubtful)} in doubt` : '';
  const corrected = corrections.size ? `, ${grouped(corrections.size)} corrected` : '';
  const verdicts = `${grouped(rejected - doubtful)} rejected${doubts}${corrected}`;
  return `${counted(rows.length, 'row')} checked ${when}; ${verdicts}.`;
}

export class BlotterView {
  /** @type {Work|undefined} */
  #current;
  /** The latest first. @type {Work[]} */
  #others = [];
  #turns = new Turns();
  #view = find('#blotter-view');
  #result = find('#blotter-result');
  #rows;
  #ticket;

  /** @param {TicketView} ticket */
  constructor(ticket) {
    this.#ticket = ticket;
    ticket.onCorrection = ({ blotter, index }, edits) => this.#correct(this.#workOf(blotter), index, edits);
    this.#rows = new Rows({
      open: (index) => this.#open(index),
      revert: (index) => this.#correct(this.#current, index, {}),
    });
    find('#recheck').addEventListener('click', () => this.#check(this.#current));
    find('#how-to-read').addEventListener('click', () => this.#current && this.#askHowToRead(this.#current));
    find('#export-xlsx').addEventListener('click', () => this.#save('xlsx'));
    find('#export-csv').addEventListener('click', () => this.#save('csv'));
    addEventListener('beforeunload', (event) => this.#all.some(unsaved) && event.preventDefault());
    on(['outcome'], () => this.#showLink());
    on(['moment'], () => this.#check(this.#current));
    on(['view'], () => this.#entered());
  }

  get #all() {
    return this.#current ? [this.#current, ...this.#others] : [];
  }

  /** @param {string|undefined} key */
  #workOf(key) {
    return this.#all.find((work) => work.key === key);
  }

  /** @param {string} name @param {Blob} content @param {boolean} stray */
  take(name, content, stray) {
    return attempt(async () => {
      const sheet = await sheetOf(name, content);
      showView('#blotter');
      await this.#check(workOn(sheet), stray);
    });
  }

  /** @param {number} index */
  #open(index) {
    const work = this.#current;
    const row = work?.checked?.rows[index];
    if (!work || !row) return;
    const edits = work.corrections.get(index) ?? {};
    if (edits !== (work.judged?.get(index) ?? edits) || work.judged?.has(index) !== work.corrections.has(index))
      return toast('The row does not show its latest correction yet. Check again first.', 'bad');
    // The moment that the page judges at is not a row's own.
    const trade = row.trade?.at && instantOf(row.trade.at) === work.at ? { ...row.trade, at: undefined } : row.trade;
    const base = trade ? fieldsOf(trade) : shownFields({ type: 'BLOCK', ...row.fields });
    const link = { blotter: work.key, index, isLine: Boolean(row.input), edits, base };
    this.#ticket.open({
      line: row.input?.replaceAll('\n', ' ') ?? '',
      unread: Boolean(row.input) && !trade,
      fields: base,
      row: link,
    });
  }

  /** @param {Work|undefined} work @param {number} index @param {Fields} edits none for the row as the file has it */
  #correct(work, index, edits) {
    if (!work || JSON.stringify(work.corrections.get(index) ?? {}) === JSON.stringify(edits)) return;
    work.corrections = new Map(work.corrections).set(index, edits);
    if (Object.keys(edits).length === 0) work.corrections.delete(index);
    if (!this.#view.hidden && work === this.#current) this.#check(work);
    this.#showLink();
  }

  /** Above the ticket: which row it corrects. */
  #showLink() {
    const { machine } = this.#ticket;
    const { row } = machine.ticket;
    const work = this.#workOf(row?.blotter);
    if (!row || !work) return draw(find('#from-row'));
    const where = `Line ${work.checked?.rows[row.index]?.line} of ${work.sheet.name}`;
    const takes = row.isLine ? 'takes the line, or what you change here' : 'takes what you change here';
    const leave = 'Leave the row as it is now';
    return draw(
      find('#from-row'),
      el('p', {}, el('b', {}, where), ` ${work.corrections.has(row.index) ? 'is corrected in the blotter' : takes}.`),
      button('Back to the blotter', () => showView('#blotter'), 'small'),
      !machine.booking &&
        button('×', () => machine.leaveRow(), { class: 'quiet remove', 'aria-label': leave, title: leave }),
    );
  }

  #entered() {
    if (this.#view.hidden || !this.#current) return;
    this.#rows.focus();
    if (this.#current.corrections !== this.#current.judged) this.#check(this.#current);
  }

  /** @param {Work} work */
  #askHowToRead(work) {
    const before = { ...work.sheet, mapping: new Map(work.sheet.mapping) };
    return askHowToRead(work.sheet, () => {
      if (!work.checked || work.sheet.reading.sheet === (before.reading.sheet ?? '')) return this.#check(work);
      // The rows of another sheet are other trades.
      const other = workOn(work.sheet);
      work.sheet = before;
      return this.#check(other);
    });
  }

  /** @param {Work|undefined} work @param {boolean} stray it is taken only if it holds a trade */
  async #check(work, stray = false) {
    if (!work) return;
    const latest = this.#turns.take();
    const when = session.at ? `as at ${momentText(moment())}` : `at ${secondText(now())}`;
    const asked = { when, at: session.at ? moment() : undefined, judged: work.corrections };
    this.#result.ariaBusy = 'true';
    find('#blotter-note').textContent = `Checking ${work.sheet.name}…`;
    try {
      /** @type {Blotter} */
      const checked = await call('POST', 'v1/check/blotter', optionsOf(work));
      if (!latest()) return;
      if (stray && this.#current && !checked.rows.some((row) => row.trade)) throw new Error('It holds no trade.');
      Object.assign(work, asked, { checked });
      work.sheet.layout = { ...checked, sheets: work.sheet.layout.sheets };
      this.#show(work, checked);
    } catch (error) {
      if (latest()) this.#fail(work, error);
    }
  }

  /** @param {Work} work @param {Blotter} checked */
  #show(work, checked) {
    const fresh = work !== this.#current;
    this.#others = this.#all.filter((other) => other !== work).filter((other, i) => i === 0 || unsaved(other));
    this.#current = work;
    this.#result.hidden = false;
    this.#result.classList.remove('stale');
    draw(find('#blotter-fault'));
    this.#describe();
    draw(
      find('#blotter-notes'),
      notesOf(checked, work.sheet, () => this.#check(work)),
    );
    this.#rows.show(checked, fresh);
    if (fresh) this.#rows.focus();
  }

  /** @param {Work} work @param {unknown} error */
  #fail(work, error) {
    const current = this.#current;
    const refused = error instanceof Failure && error.status === 400;
    if (refused && work !== current) work.sheet.layout = error.problem;
    const kept =
      work === current
        ? `The verdicts below are those ${work.when?.replace(/^(as )?at/, 'of')}.`
        : current && `${current.sheet.name} stays.`;
    const text = [`${work.sheet.name} was not checked.`, errorText(error), kept].filter(Boolean).join(' ');
    const remedy = refused
      ? button('Say how to read it', () => this.#askHowToRead(work), 'small')
      : error instanceof Failure && button('Try again', () => this.#check(work), 'small');
    draw(find('#blotter-fault'), el('span', {}, text), remedy);
    if (work === current) this.#result.classList.add('stale');
    this.#describe();
  }

  #describe() {
    const current = this.#current;
    this.#result.ariaBusy = 'false';
    find('#how-to-read').hidden = !current;
    find('#blotter-name').textContent = current?.sheet.name ?? 'Drop a blotter here';
    find('#blotter-note').textContent = current ? summary(current) : '';
    const back = (/** @type {Work} */ other) =>
      button(`Back to ${other.sheet.name}`, () => this.#check(other), { 'data-key': other.key });
    draw(find('#blotter-back'), this.#others.map(back));
  }

  /** The gateway judges the rows anew for the file, so the table follows. @param {'csv'|'xlsx'} format */
  #save(format) {
    const work = this.#current;
    return attempt(async () => {
      if (!work) return;
      const { corrections } = work;
      const saved = await request('POST', 'v1/check/blotter', optionsOf(work, format));
      download(`${work.sheet.name.replace(/\.\w+$/, '')}-checked.${format}`, saved);
      work.saved = corrections;
      await this.#check(work);
    });
  }
}
