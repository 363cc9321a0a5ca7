// @ts-check
// Reads a draft as a trade. Numbers stay the text that was typed, and the gateway judges them.

/** @import {Draft} from './draft.js' */
/** @import {Field} from './layout.js' */
/** @import {Reason} from './types.js' */
import { nest } from './draft.js';
import { expiryValue, wallClock } from './format.js';
import { fieldsOf, sectionsOf } from './layout.js';
import { moment } from './session.js';

/** Takes a decimal comma, unless it could as well group thousands: the gateway refuses that. @param {string} text */
export const withPoint = (text) => text.replace(/^(-?\d+),(\d{1,2}|\d{4,})$/, '$1.$2').replace(/^(-?0),/, '$1.');

/** @param {Field} field @param {string} text */
function valueOf({ kind }, text) {
  switch (kind) {
    case 'flag': return true;
    case 'product': case 'code': return text.toUpperCase();
    case 'expiry': return expiryValue(text);
    case 'price': case 'strike': return withPoint(text);
    case 'time': return /^\d\d?:\d\d(:\d\d)?$/.test(text) ? `${wallClock(moment()).slice(0, 11)}${text.replace(/^\d:/, '0$&')}` : text;
    default: return text;
  }
}

/** @param {Draft} draft */
export function readDraft(draft) {
  const typed = fieldsOf(sectionsOf(draft)).map((field) => ({ field, text: draft.get(field.path)?.trim() ?? '' }));
  const filled = typed.filter(({ text }) => text);
  return {
    trade: nest(filled.map(({ field, text }) => [field.path, valueOf(field, text)])),
    blank: filled.every(({ field }) => field.path === 'type'),
    missing: typed.filter(({ field, text }) => field.needed && !text).map(({ field }) => field.path),
    // The gateway would read 2.000 as 2, where a German broker means 2000.
    /** @type {Reason[]} */
    faults: filled.filter(({ field, text }) => field.kind === 'count' && !/^\d+$/.test(text))
      .map(({ field }) => ({ code: 'MALFORMED', field: field.path, message: `write ${field.path} in digits only, such as 2000` })),
  };
}
