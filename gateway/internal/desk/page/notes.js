// What is to be said of a blotter as a whole, such as the columns and limits that were not checked.

/** @import {Sheet} from './sheet.js' */
import { button } from './dom.js';
import { finding } from './finding.js';
import { fieldName } from './format.js';
import { mapColumn } from './sheet.js';

/** @type {Record<string, {doubt: string, choices: Record<string, string>}>} */
const ambiguities = {
  decimal: {
    doubt: 'Some numbers can be read in two ways.',
    choices: { point: 'Read as 1,234.5', comma: 'Read as 1.234,5' },
  },
  date_order: { doubt: 'Some dates can be read in two ways.', choices: { dmy: 'Day first', mdy: 'Month first' } },
};

/** These say that the rows together cannot be entered. */
const graveCodes = ['DAILY_LIMIT', 'REPEATED_ID', 'SKIPPED_ROWS'];

/** @param {'bad'|'warn'} tone @param {string} message @param {HTMLElement[]} remedies */
export const note = (tone, message, remedies) => finding({ code: '', message }, tone, remedies);

/** @param {Blotter} blotter @param {Sheet} sheet @param {() => void} changed the sheet is to be read otherwise */
export function notesOf({ notes = [], ambiguous = [], suggestions = [], rows }, sheet, changed) {
  /** @param {string} label @param {() => unknown} change */
  function remedy(label, change) {
    function act() {
      change();
      changed();
    }
    return button(label, act, 'small');
  }
  const doubts = Object.entries(ambiguities)
    .filter(([name]) => ambiguous.includes(name) && rows.some((row) => !row.trade))
    .map(([name, { doubt, choices }]) => {
      const settle = (/** @type {string} */ value) => () => Object.assign(sheet.reading, { [name]: value });
      return note(
        'bad',
        doubt,
        Object.entries(choices).map(([value, label]) => remedy(label, settle(value))),
      );
    });
  const hints = suggestions.map(({ field, column }) =>
    remedy(`Read ${column} as ${fieldName(field)}`, () => mapColumn(sheet, field, column)),
  );
  const others = notes.map(({ code, message }) =>
    note(graveCodes.includes(code) ? 'bad' : 'warn', message, code === 'UNCHECKED_COLUMNS' ? hints : []),
  );
  return [...doubts, ...others];
}
