// Writes numbers, times and trades as a desk reads them. Times are Frankfurt's, wherever the browser is.

const months = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** The names of the trade types, which the session fills in from the gateway. @type {Map<string, string>} */
export const typeNames = new Map();

/** @param {string} type */
export const typeName = (type) => typeNames.get(type) ?? type;

/** Groups the digits of a quantity or an amount, as text. @param {number|string} amount */
export const grouped = (amount) => String(amount).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));

/** 2543000000 reads "2.54 bn": cut, not rounded. @param {string} amount */
export function abridged(amount) {
  const [lead, next, ...rest] = grouped(amount.split('.')[0]).split(',');
  const unit = ['', 'm', 'bn', 'tn'][rest.length];
  return unit ? `${`${lead}.${next.slice(0, 2)}`.replace(/\.?0+$/, '')} ${unit}` : grouped(amount.split('.')[0]);
}

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;

/** @param {string} text */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** A message of the gateway's, which words it for people. @param {string} message */
export const sentence = (message) => capitalised(message).replace(/[^.?!]$/, '$&.');

/** BELOW_MIN_SIZE reads "Below min size". @param {string} code */
export const words = (code) =>
  capitalised(code.toLowerCase().replaceAll('_', ' ')).replace(/\b(etf|fx|isin|tes|moc|t7)\b/gi, (w) =>
    w.toUpperCase(),
  );

/** 2027-03 reads Mar27; a date stays as it is. @param {string} expiry */
export function expiryText(expiry) {
  const match = /^20(\d\d)-(0[1-9]|1[0-2])$/.exec(expiry);
  return match ? months[Number(match[2]) - 1] + match[1] : expiry;
}

// Swedish writes dates and times as ISO 8601 does.
const frankfurt = new Intl.DateTimeFormat('sv-SE', {
  timeZone: 'Europe/Berlin',
  dateStyle: 'short',
  timeStyle: 'medium',
});

/** Such as 2026-12-15T11:00:00. @param {number|string} instant */
export const wallClock = (instant) => frankfurt.format(new Date(instant)).replace(' ', 'T');

/** Milliseconds of a time, which is Frankfurt's if it has no zone; NaN if it is none. @param {string} time */
export function instantOf(time) {
  if (/(Z|[+-]\d\d:?\d\d)$/i.test(time)) return Date.parse(time);
  const wall = time.replace(' ', 'T');
  const summer = Date.parse(`${wall}+02:00`);
  return Number.isNaN(summer) || wallClock(summer).startsWith(wall.slice(0, 16)) ? summer : Date.parse(`${wall}+01:00`);
}

/** @param {number|string} instant */
export const minuteText = (instant) => wallClock(instant).slice(11, 16);

/** @param {number|string} instant */
export const secondText = (instant) => wallClock(instant).slice(11);

/** 2026-12-15 reads "Tue 15 Dec 2026". @param {string} date */
export const dayText = (date) => new Date(date.slice(0, 10)).toUTCString().slice(0, 16).replace(/, 0?/, ' ');

/** @param {number|string} instant */
export const momentText = (instant) => `${dayText(wallClock(instant))} ${minuteText(instant)}`;

/** Rounds down: better too little time shown than too much. @param {number} milliseconds */
export function durationText(milliseconds) {
  const seconds = Math.floor(milliseconds / 1000);
  const minutes = Math.floor(seconds / 60);
  const two = (/** @type {number} */ n) => String(n % 60).padStart(2, '0');
  return minutes < 60 ? `${minutes} min ${two(seconds)} s` : `${Math.floor(minutes / 60)} h ${two(minutes)} min`;
}

/** @param {Contract} c */
export const contractText = ({ product, isin, instrument_id, flex, expiry = '', strike, put_call }) =>
  joined([product ?? isin ?? instrument_id, flex && 'flex', expiryText(expiry), strike, put_call?.charAt(0)], ' ');

/** @param {Leg[]} legs */
const legsText = (legs) =>
  `(${legs.map((leg) => `${leg.side === 'SELL' ? '−' : '+'}${leg.ratio ?? 1} ${contractText(leg)}`).join(' ')})`;

/** A trade in one line. @param {Trade} t */
export function tradeText(t) {
  const type = t.type && t.type !== 'BLOCK' && typeName(t.type);
  const terms = t.quantity && t.price && `${grouped(t.quantity)} @ ${t.price}`;
  const hedge = t.hedge ? `vs ${contractText(t.hedge)}` : t.shares && 'vs shares';
  return joined([type, t.side && words(t.side), t.legs ? legsText(t.legs) : contractText(t), terms, hedge], ' ');
}

/** @param {{class: string}} product */
export const isOption = (product) => product.class.endsWith('_OPTION');

/** @param {Trade} trade */
export const productOfTrade = (trade) => trade.product ?? trade.legs?.[0]?.product ?? trade.isin;

/** @param {string|undefined} side none counts as buying */
export const opposite = (side) => (side === 'SELL' ? 'BUY' : 'SELL');

/** The parts that there are, in one line. @param {(string|false|0|undefined)[]} parts */
export const joined = (parts, separator = ' · ') => parts.filter(Boolean).join(separator);

/** The first lines, and how many are left out. @param {string[]} lines @param {number} most */
export const atMost = (lines, most) =>
  lines.length > most ? [...lines.slice(0, most), `and ${lines.length - most} more`] : lines;

/** @param {string} who @param {string|undefined} reason */
export const quoting = (who, reason) => (reason ? `${who}: “${reason}”` : who);

/** Where a field's name, with spaces for its punctuation, is not what a broker calls it. */
const ownNames = new Map([
  ['put_call', 'call or put'],
  ['id', 'trade id'],
  ['reference.id', 'reference id'],
  ['isin', 'ISIN'],
  ['tes_id', 'TES id'],
  ['at', 'time of entry'],
  ['flex', 'flexible'],
  ['intended', 'I mean it'],
  ['share_price', 'share level'],
  ['market.last', 'screen level'],
  ['market.day_high', "screen's high"],
  ['market.day_low', "screen's low"],
]);

/** The label of a field: legs[1].put_call reads "leg 2 call or put". @param {string} path */
export function fieldName(path) {
  if (path.startsWith('tags.')) return path.slice('tags.'.length);
  const stepName = (/** @type {string} */ step) =>
    ownNames.get(step) ?? step.replace(/s\[(\d+)\]$/, (_, index) => ` ${Number(index) + 1}`).replaceAll('_', ' ');
  return ownNames.get(path) ?? path.split('.').map(stepName).join(' ');
}

/** Whether a field holds a count or money, which take separators as prices do not. @param {string} field */
export const isAmount = (field) => /(?:quantity|nominal|\.value|^sides)$/.test(field);

/**
 * The API gives a leg's or a hedge's side for the buyer.
 * @param {string|undefined} side @param {string|undefined} ours
 */
export const forUs = (side, ours) => (side && ours === 'SELL' ? opposite(side) : side);

/** A field's value in words. @param {string} field @param {string} value @param {string} [ours] the trade's side */
export function valueText(field, value, ours) {
  if (field === 'hedge.side' || field === 'shares.side') return words(forUs(value, ours) ?? '');
  if (isAmount(field)) return grouped(value);
  if (field === 'type') return typeName(value);
  return /(?:side|put_call|kind)$/.test(field) ? words(value) : expiryText(value);
}
