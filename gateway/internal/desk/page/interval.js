// The picture of the price interval: one bar for each figure that goes into it, and a line where the price lies.
// Floats place the bars; no number that is shown has been one.

import { el } from './dom.js';
import { priceText, units } from './exact.js';
import { doubtful, markOf } from './finding.js';
import { contractText, isOption, minuteText } from './format.js';

/**
 * @typedef {[from: Price|undefined, to: Price|undefined, look?: string]} Bar one with an unknown end is not drawn, and
 *   one without a look is solid or hatched by its lane's origin
 * @typedef {{mark?: Mark, source?: string}} Origin
 * @typedef {{name: string, note?: string, text: string, origin?: Origin, bars: Bar[]}} Lane
 */

/** @type {Origin} */
const assumed = { mark: 'A' };

/** @param {Price|undefined} low @param {Price|undefined} high */
const span = (low, high) => (low && high ? `${low} ${low.startsWith('-') ? 'to' : '–'} ${high}` : 'not known');

/** A model's value has eight decimals, of which few say anything. @param {Price|undefined} price */
const cut = (price) => price?.replace(/^(-?0\.\d{5}|-?[1-9]\.\d{4}|-?\d{4,}\.\d|-?\d{2,3}\.\d{2})\d{3,}$/, '$1…');

/** @param {Figure} figure */
const amount = (figure) => figure.value + (figure.percent ? ' %' : ' points');

/** @param {Origin} [origin] */
const lookOf = (origin) => (doubtful(origin?.mark) ? 'assumed' : 'known');

/** @type {(name: string, price?: Price, origin?: Origin) => Lane} */
const point = (name, price, origin) => ({
  name,
  origin,
  text: price ?? 'not known',
  bars: [[price, price, `point ${lookOf(origin)}`]],
});

/** @type {(name: string, low?: Price, high?: Price, origin?: Origin, note?: string) => Lane} */
function band(name, low, high, origin, note) {
  return { name, note, origin, text: span(cut(low), cut(high)), bars: [[low, high]] };
}

/** The prices at which the lanes' bars end, the lowest first. @param {Lane[]} lanes */
const endsOf = (lanes) =>
  lanes
    .flatMap(({ bars }) => bars.flatMap(([from, to]) => (from && to ? [from, to] : [])))
    .sort((a, b) => Number(a) - Number(b));

/** The figures that the interval is made of. @param {Figures} f @param {Trade} trade @returns {Lane[]} */
function ingredients(f, { market }) {
  const { margin_parameter: margin, day_low, day_high, add_on } = f;
  const settled = point('Previous settlement', f.settlement?.value, f.settlement);
  const inside = position(market?.last, [f.low, f.high]) === 'inside';
  // The screen's level, where it is this future's own.
  const screen = !isOption(f) && !f.synthetic_low && inside ? [point('Your screen', market?.last)] : [];
  const width = { text: add_on ? `± ${amount(add_on)}` : 'not known', origin: add_on };
  if (f.class === 'TOTAL_RETURN_FUTURE' || f.class === 'MOC_FUTURE')
    return [settled, ...screen, { ...band('Width', f.low, f.high), ...width }];
  const asOf = f.day_range_as_of && `as of ${minuteText(f.day_range_as_of)}`;
  const today = day_low ? span(day_low.value, day_high?.value) : 'none held';
  const lanes = [
    settled,
    isOption(f)
      ? band('Model values', f.band_low, f.band_high, assumed)
      : band('Margin band', margin && f.band_low, f.band_high, margin, margin && `parameter ${amount(margin)}`),
    { ...band("Day's range", day_low?.value, day_high?.value, day_low, asOf), text: today },
    ...screen,
  ];
  if (f.synthetic_low)
    lanes.push(band('Synthetic range', f.synthetic_low, f.synthetic_high, assumed, 'moved with its underlying'));
  const core = endsOf([...lanes, band('', f.band_low, f.band_high)]);
  /** @type {Bar} */
  const below = [f.low, core[0]];
  const bars = [below, /** @type {Bar} */ ([core.at(-1), f.high])].filter(([from, to]) => from !== to);
  const spread = { name: 'Quote spread', text: 'half, each way', origin: assumed };
  return [...lanes, { bars, ...(isOption(f) ? spread : { name: 'Add-on', ...width }) }];
}

/** The model's value, in the band in which a price is not taken for a slip. @param {Fair} [fair] @returns {Lane[]} */
function fairLanes(fair) {
  if (!fair) return [];
  const { value, low, high, delta, level } = fair;
  const lane = band(`Fair value ${cut(value)}`, low, high, { mark: 'M' }, `delta ${cut(delta)} at ${cut(level)}`);
  lane.bars = [
    [low, high, 'fair'],
    [value, value, 'point value'],
  ];
  return [lane];
}

/**
 * What passes: hatched throughout, and solid where no assumption decides.
 * @type {(name: string, low?: Price, high?: Price, f?: Figures) => Lane}
 */
const passing = (name, low, high, f) => ({
  name,
  text: span(low, high),
  bars: [
    [low, high, 'assumed'],
    [f?.certain_low, f?.certain_high, 'known'],
  ],
});

/**
 * Where T7 has given its bounds they decide, and ours stand above them.
 * @param {Verdict} answer @param {Figures} [f] @returns {Lane[]}
 */
function verdictLanes({ bounds: { price_low: low, price_high: high } = {}, t7_bounds: t7 }, f) {
  if (!t7) return [{ ...passing('Passes', low, high, f), origin: f ? undefined : assumed }];
  const theirs = { ...band('Passes', low, high, { mark: 'T' }), text: span(low, high) };
  return [passing('Our own interval', t7.own_low, t7.own_high, f), theirs];
}

/**
 * Maps prices to 0..100. A price far outside is pinned to the edge, so that the bars stay readable.
 * @param {Lane[]} lanes @param {Price} [price]
 */
function scaleOf(lanes, price) {
  const ends = endsOf(lanes);
  const least = Number(ends[0]);
  const most = Number(ends.at(-1));
  const width = most - least || Math.abs(most) / 50 || 1;
  const pinned = (/** @type {number} */ value) => Math.min(Math.max(value, least - width / 2), most + width / 2);
  const shown = pinned(Number(price ?? least));
  const from = Math.min(least, shown) - width / 14;
  const to = Math.max(most, shown) + width / 14;
  const x = (/** @type {Price|undefined} */ p) => ((pinned(Number(p)) - from) / (to - from)) * 100;
  return { x, far: shown !== Number(price) };
}

/** Where the price lies, in words, if it is one. @param {Price|undefined} price @param {Bar} bar */
function position(price, [from, to]) {
  const [at, low, high] = [price, from, to].map(units);
  if (at === undefined || low === undefined || high === undefined) return '';
  return at > high ? `${priceText(at - high)} above` : at < low ? `${priceText(low - at)} below` : 'inside';
}

/** @param {string} title @param {Lane[]} lanes the last is what passes @param {Price|undefined} price */
function picture(title, lanes, price) {
  const [low, high] = lanes[lanes.length - 1].bars[0];
  if (!low || !high) return undefined;
  const where = position(price, [low, high]);
  const { x, far } = scaleOf(lanes, where ? price : undefined);
  const fair = lanes.flatMap((lane) => lane.bars).find(([, , look]) => look === 'fair');
  const text = where === 'inside' && fair && position(price, fair) !== where ? 'inside, but off fair value' : where;
  const needle = () => where && el('i.needle');
  const rows = lanes.map(({ name, note, text, origin, bars }, i) => {
    const drawn = bars.map(([from, to, look = lookOf(origin)]) => {
      const style = `left: ${x(from)}%; width: ${x(to) - x(from)}%`;
      return from && to && el('i.bar', { class: look, style });
    });
    return el('div.lane', { class: i === lanes.length - 1 && 'total' }, [
      el('span', name, el('small', note)),
      el('div.track.zoned', { 'aria-hidden': 'true' }, drawn, needle()),
      el('span.amount', text),
      markOf(origin),
    ]);
  });
  const flag = where && el('span.flag', el('b', price), ` ${text}`, far && ', off the scale');
  const top = el('div.lane.top', el('figcaption', el('b', title)), el('div.track', flag, needle()));
  const style = `--low: ${x(low)}%; --high: ${x(high)}%; --price: ${x(price)}%`;
  return el('figure.interval', { class: text !== 'inside' && 'outside', style }, top, rows);
}

/** @param {Trade} trade @param {Figures} f @param {Verdict} answer */
function pictureOf(trade, f, answer) {
  const name = contractText(f.contract);
  if (!f.field) {
    const fair = fairLanes(trade.option ? undefined : answer.fair);
    return picture(name, [...ingredients(f, trade), ...fair, ...verdictLanes(answer, f)], trade.price);
  }
  const note = f.settlement && `settled at ${f.settlement.value}`;
  const lanes = [{ ...passing(name, f.low, f.high, f), text: span(cut(f.low), cut(f.high)), note }];
  if (f.field === 'hedge') return picture('Hedge', lanes, trade.hedge?.price);
  const leg = Number(/^legs\[(\d+)\]$/.exec(f.field)?.[1]);
  // A leg without a price of its own is only a part of the net's interval.
  return trade.legs?.[leg]?.price && picture(`Leg ${leg + 1}`, lanes, trade.legs[leg].price);
}

/** @param {Trade} trade @param {Verdict} answer */
export function pictures(trade, answer) {
  const { figures = [], fair } = answer;
  const net = trade.legs && picture('Net price', [...fairLanes(fair), ...verdictLanes(answer)], trade.price);
  const drawn = [net, ...figures.map((f) => pictureOf(trade, f, answer))].filter(Boolean);
  const legend = el('small.legend', el('i.bar.known'), 'Certain', el('i.bar.assumed'), 'Rests on an assumed figure');
  return drawn.length > 0 && [drawn, legend];
}
