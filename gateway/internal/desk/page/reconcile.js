// @ts-check
// Holds T7's extract against a day of the book, and lets risk book what it shows.

/** @import {Tone} from './dom.js' */
/** @import {Sheet} from './sheet.js' */
/** @import {Finding, Reconciliation} from './types.js' */
import { Failure, Turns, call } from './api.js';
import { ask } from './dialog.js';
import { badge, button, draw, el, find, nothing, rowButton, table } from './dom.js';
import { counted, dayText, grouped, joined, secondText } from './format.js';
import { errorText, messageText, termsText } from './language.js';
import { announce, may, now, on } from './session.js';
import { askHowToRead, queryOf, sheetOf, sheetTimeout } from './sheet.js';
import { showStory } from './story.js';
import { attempt } from './toast.js';

/** @typedef {'different'|'only_at_eurex'|'only_here'|'unread'|'matched'|'skipped'} Group */

/** What needs a person comes first. @type {[Group, string, Tone][]} */
const groups = [
  ['different', 'Different', 'bad'],
  ['only_at_eurex', 'Only at Eurex', 'bad'],
  ['only_here', 'Only here', 'warn'],
  ['unread', 'Unreadable', 'bad'],
  ['matched', 'Matched', 'good'],
  ['skipped', 'Skipped', 'plain'],
];
const mostRows = 300;

/** @param {Reconciliation} result @param {Finding['action']} action */
const toDo = (result, action) =>
  groups.flatMap(([group]) => result[group] ?? []).filter((f) => f.action === action && !f.done).length;

/** @param {Finding} f */
function actionText({ action, done, error }) {
  if (error) return el('span', 'fault', messageText(error));
  if (!action) return undefined;
  if (done) return badge('good', action === 'CONFIRM' ? 'Confirmed' : 'Recorded');
  return action === 'CONFIRM' ? 'To confirm' : 'To record';
}

/** @param {Finding} f @param {string} label @param {Tone} tone */
function row(f, label, tone) {
  const { id } = f;
  const both = f.here && f.eurex && f.here !== f.eurex;
  /** @param {string} where @param {string|undefined} text */
  const version = (where, text) =>
    text && el('p', 'trade', both && el('span', 'muted', `${where}: `), termsText(text));
  return el(
    'tr',
    { 'data-key': `${f.line} ${id} ${f.tes_id}` },
    el('td', 'tight', badge(tone, label)),
    el(
      'td',
      {},
      version('Here', f.here),
      (both || !f.here) && version('Eurex', f.eurex),
      f.message && el('p', 'muted', messageText(f.message)),
    ),
    el('td', 'name', f.account),
    el(
      'td',
      {},
      id,
      el(
        'small',
        {},
        joined([
          f.tes_id && `TES id ${f.tes_id}`,
          Boolean(f.line) && `line ${f.line}`,
          f.matched_by === 'TERMS' && 'matched by its terms',
        ]),
      ),
    ),
    el('td', {}, actionText(f)),
    el('td', 'buttons', id && rowButton('Open', id, () => showStory(id))),
  );
}

export class ReconcileView {
  view = find('#reconcile-view');
  /** @type {{sheet: Sheet, result: Reconciliation}|undefined} */
  #shown;
  /** @type {Group|undefined} */
  #only;
  #day = find('#extract-day', HTMLInputElement);
  #turns = new Turns();

  constructor() {
    const again = () => this.#shown && !this.view.hidden && this.#compare(this.#shown.sheet);
    this.#day.addEventListener('change', again);
    on(['view', 'book'], again);
  }

  /** @param {string} name @param {Blob} content */
  take(name, content) {
    return attempt(async () => this.#compare(await sheetOf(name, content)));
  }

  /** @param {Sheet} sheet @param {Record<string, string>} query @returns {Promise<Reconciliation>} */
  #post(sheet, query) {
    return call('POST', 'v1/reconcile', {
      body: sheet.body,
      query: { ...queryOf(sheet), ...query },
      timeout: sheetTimeout,
    });
  }

  /** @param {Sheet} sheet */
  async #compare(sheet) {
    const latest = this.#turns.take();
    find('#reconciled').ariaBusy = 'true';
    try {
      const result = await this.#post(sheet, { day: this.#day.value });
      if (latest()) this.#keep(sheet, result);
    } catch (error) {
      if (!latest()) return;
      const refused = error instanceof Failure && error.status === 400;
      if (refused && error.problem.columns) sheet.layout = error.problem;
      const remedy =
        refused && button('Say how to read it', () => askHowToRead(sheet, () => this.#compare(sheet)), 'small');
      draw(find('#extract-fault'), el('span', {}, `${sheet.name} was not compared. ${errorText(error)}`), remedy);
      find('#reconciled').ariaBusy = String(sheet === this.#shown?.sheet);
    }
  }

  /** @param {Sheet} sheet @param {Reconciliation} result */
  #keep(sheet, result) {
    if (sheet !== this.#shown?.sheet) this.#only = undefined;
    if (result.columns) sheet.layout = result;
    this.#shown = { sheet, result };
    const open = groups.some(
      ([group, , tone]) => ['bad', 'warn'].includes(tone) && result[group]?.some((f) => !f.done),
    );
    find('#extract-name').textContent = sheet.name;
    const standing = open ? 'The day does not agree yet.' : 'Every trade agrees.';
    find('#extract-note').textContent = `Held against ${dayText(result.day)} at ${secondText(now())}. ${standing}`;
    find('#reconciled').ariaBusy = 'false';
    draw(find('#extract-fault'));
    this.#draw();
  }

  /** @param {Sheet} sheet @param {Reconciliation} result */
  #apply(sheet, result) {
    /** @param {Record<string, string>} values */
    const act = async ({ reason }) => {
      const applied = await this.#post(sheet, { day: result.day, apply: 'true', reason });
      // Other panels look again; this one keeps the answer that says what was done.
      announce('book');
      this.#turns.take();
      this.#keep(sheet, applied);
    };
    const confirms = counted(toDo(result, 'CONFIRM'), 'reservation');
    const records = counted(toDo(result, 'RECORD'), 'trade');
    return ask({
      title: `Book ${sheet.name}?`,
      text: [
        `This confirms ${confirms}, and records ${records} that only Eurex has.`,
        'What differs, or is only here, stays as it is. Doing it twice changes nothing.',
      ],
      fields: [{ name: 'reason', label: 'Reason, if you like' }],
      goal: `Booking ${sheet.name}`,
      answers: [{ verb: 'Confirm and record', act }],
    });
  }

  #draw() {
    if (!this.#shown) return;
    const { sheet, result } = this.#shown;
    const present = groups.filter(([group]) => result[group]?.length || !['unread', 'skipped'].includes(group));
    const chips = present.map(([group, label, tone]) => {
      const choose = () => {
        this.#only = this.#only === group ? undefined : group;
        this.#draw();
      };
      const count = result[group]?.length ?? 0;
      return button([label, el('b', {}, grouped(count))], choose, {
        class: count ? `chip ${tone}` : 'chip',
        'data-key': group,
        'aria-pressed': String(this.#only === group),
      });
    });
    const listed = present
      .filter(([group]) => group === (this.#only ?? group))
      .flatMap(([group, label, tone]) => (result[group] ?? []).map((f) => ({ f, label, tone })));
    const bookable = toDo(result, 'CONFIRM') + toDo(result, 'RECORD') > 0;
    find('#reconciled').hidden = false;
    draw(
      find('#reconciled'),
      result.notes?.map((note) => el('p', 'nothing', messageText(typeof note === 'string' ? note : note.message))),
      el(
        'div',
        'toolbar',
        el('div', { class: 'chips', role: 'group', 'aria-label': 'Show' }, chips),
        button('Columns and formats', () => askHowToRead(sheet, () => this.#compare(sheet))),
        button('Compare again', () => this.#compare(sheet)),
        may('risk') &&
          button('Confirm and record…', () => this.#apply(sheet, result), { class: 'primary', disabled: !bookable }),
      ),
      listed.length
        ? table(
            ['Result', 'Trade', 'Account', 'Ids', 'Booking', ''],
            listed.slice(0, mostRows).map(({ f, label, tone }) => row(f, label, tone)),
          )
        : nothing('None.'),
      listed.length > mostRows && nothing(`These are the first ${mostRows} of ${grouped(listed.length)}.`),
    );
  }
}
