// @ts-check
// Puts the API's field paths and messages into a broker's words.

/** @import {Reason} from './types.js' */
import { messageOf } from './api.js';
import { capitalised, expiryText, grouped, momentText, typeName, words } from './format.js';
import { may } from './session.js';

/** Where a field's name, with spaces for its punctuation, is not what a broker calls it. */
const ownNames = new Map([
  ['put_call', 'call or put'],
  ['id', 'trade id'],
  ['reference.id', 'reference id'],
  ['isin', 'ISIN'],
  ['tes_id', 'TES id'],
  ['at', 'time of entry'],
  ['flex', 'flexible'],
  ['share_price', 'share level'],
  ['market.last', 'screen level'],
  ['market.day_high', "screen's high"],
  ['market.day_low', "screen's low"],
  ['index_weight_percent', 'index weight'],
  ['members_value_percent', 'value in members'],
  ['max_trade_quantity', 'contracts in a trade'],
  ['max_daily_quantity', 'contracts in a day'],
  ['max_trade_notional', 'notional of a trade'],
  ['max_daily_notional', 'notional of a day'],
  ['max_price_deviation', 'collar'],
]);

/** @param {string} step such as legs[1] */
function stepName(step) {
  const element = /^(\w+)s\[(\d+)\]$/.exec(step);
  return element ? `${element[1]} ${Number(element[2]) + 1}` : (ownNames.get(step) ?? step.replaceAll('_', ' '));
}

/** legs[1].put_call reads "leg 2 call or put". @param {string} path */
export function fieldName(path) {
  if (path.startsWith('tags.')) return path.slice('tags.'.length);
  return ownNames.get(path) ?? path.split('.').map(stepName).join(' ');
}

const part = String.raw`(?:(?:legs|sides|limits)\[\d+\]|reference|hedge|option|market)`;
const plainNames = `${[...ownNames.keys()].filter((name) => name.includes('_')).join('|')}|agreed_at|index_level`;
const path = new RegExp(String.raw`\b(?:${part}\.)+[a-z_]+(?:\[\d+\])?|\b\w+s\[\d+\]|\b(?:${plainNames})\b`, 'g');
const month = /(?<![\w/-])20\d\d-\d\d(?![\w/-])/g;
const instant = /\b\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)/g;
const number = /(?<![\w./:,-])[1-9]\d{3,}(?:\.\d+)?(?![\w/:-]|[.,]\d)/g;
const fileAdvice = /[;:,] (?:or )?(?:give|add) [^;]*\.csv$/;
const unit = /^ (?:contracts|futures|options|lots|(?:EUR|CHF|USD|GBP|GBX|JPY|SEK|DKK|NOK)\b)/;

/** Whether a field holds a count or money, which take separators as prices do not. @param {string} field */
export const isAmount = (field) => /(?:quantity|nominal|\.value|^sides)$/.test(field);

/** @param {string} text @param {(string|undefined)[]} amounts numbers in it that are known to be no prices */
function separated(text, amounts) {
  return text.replace(number, (digits, /** @type {number} */ at) => {
    const amount = amounts.includes(digits) || unit.test(text.slice(at + digits.length));
    return amount ? grouped(digits) : digits;
  });
}

/** @param {string} text @param {(string|undefined)[]} amounts */
function spoken(text, amounts) {
  const named = text
    .replace(path, fieldName)
    .replace(instant, momentText)
    .replace(month, expiryText)
    .replace(
      /\b[A-Z_]+_(?:FUTURE|OPTION)\b/g,
      (name) => `${words(name).replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())}s`,
    )
    .replace(/\bEFP_[FI]\b/g, typeName);
  return separated(named, amounts);
}

/** A message of the gateway. What stands in quotes is the user's, and stays. @param {string} message */
export function messageText(message, /** @type {(string|undefined)[]} */ amounts = []) {
  const pieces = message.replace(/^line \d+: /, '').split(/("[^"]*")/);
  return capitalised(pieces.map((piece, i) => (i % 2 ? piece : spoken(piece, amounts))).join(''));
}

/** A trade as the gateway words it, such as BUY 2000 FESX 2027-03 at 5800. @param {string} text */
export const termsText = (text) =>
  messageText(
    text
      .replace(/(^|\b(?:buy|sell) )(\d+) /gi, (_, side, quantity) => `${side}${grouped(quantity)} `)
      .replace(/\b(?:BUY|SELL|CALL|PUT)\b/g, (word) => word.toLowerCase()),
  );

/** @param {Reason} reason */
export function reasonText({ message, field = '', actual, bound, nearest }) {
  // Which file of the reference data to fill in is nothing that a broker can act on.
  const text = may('risk') ? message : message.replace(fileAdvice, '');
  return messageText(text, isAmount(field) ? [actual, bound, nearest] : []);
}

/** A message with a full stop. @param {string} message */
export const sentence = (message) => messageText(message).replace(/[^.?!]$/, '$&.');

/** @param {unknown} error */
export const errorText = (error) => sentence(messageOf(error));

/** A field's value, as the ticket would show it. @param {string} field @param {string} value */
export function valueText(field, value) {
  if (isAmount(field)) return grouped(value);
  if (field === 'type') return typeName(value);
  return /(?:side|put_call|kind)$/.test(field) ? words(value) : expiryText(value);
}
