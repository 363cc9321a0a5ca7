// The picture of the price interval: one bar for each figure that goes into it, and a line where the price lies.
// Floats place the bars; no number that is shown has been one.

import { el } from './dom.js';
import { priceText, units } from './exact.js';
import { doubtful, markOf } from './finding.js';
import { contractText, minuteText } from './format.js';

/**
 * @typedef {{from?: Price, to?: Price, look: string}} Bar one with an unknown end is not drawn
 * @typedef {{name: string, note?: string, text: string, origin?: {mark?: Mark, source?: string}, bars: Bar[],
 *   total?: boolean}} Lane
 */

/** @param {Price|undefined} low @param {Price|undefined} high */
const span = (low, high) => (low && high ? `${low} ${low.startsWith('-') ? 'to' : '–'} ${high}` : 'not known');

/** A model's value has eight decimals, of which few say anything. @param {Price|undefined} price */
const cut = (price) => price?.replace(/^(-?0\.\d{5}|-?[1-9]\.\d{4}|-?\d{4,}\.\d|-?\d{2,3}\.\d{2})\d{3,}$/, '$1…');

/** @param {Figure} figure */
const amount = (figure) => figure.value + (figure.percent ? ' %' : ' points');

/** @param {Mark|undefined} mark */
const look = (mark) => (doubtful(mark) ? 'assumed' : 'known');

/** @param {(Price|undefined)[]} prices */
const ordered = (prices) => prices.filter((p) => p !== undefined).sort((a, b) => Number(a) - Number(b));

/** The screen's level, where it is this future's own. @param {Figures} f @param {Trade} trade */
function statedLevel(f, { market }) {
  const own =
    !f.class.endsWith('_OPTION') &&
    !f.synthetic_low &&
    position(market?.last ?? '', { from: f.low, to: f.high, look: '' }).text === 'inside';
  return own ? market?.last : undefined;
}

/** The figures that the interval is made of. @param {Figures} f @param {Price} [stated] @returns {Lane[]} */
function ingredients(f, stated) {
  const { settlement, margin_parameter: margin, day_low, day_high, add_on } = f;
  const option = f.class.endsWith('_OPTION');
  const core = ordered([
    settlement?.value,
    f.band_low,
    f.band_high,
    day_low?.value,
    day_high?.value,
    f.synthetic_low,
    f.synthetic_high,
    stated,
  ]);
  const fixedWidth = f.class === 'TOTAL_RETURN_FUTURE' || f.class === 'MOC_FUTURE';
  /** @type {Lane['origin']} */
  const band = option ? { mark: 'A' } : margin;
  const widening = option ? { mark: /** @type {Mark} */ ('A') } : add_on;
  /** @type {(Lane|false)[]} */
  const lanes = [
    {
      name: 'Previous settlement',
      text: settlement?.value ?? 'not known',
      origin: settlement,
      bars: [{ from: settlement?.value, to: settlement?.value, look: `point ${look(settlement?.mark)}` }],
    },
    !fixedWidth && {
      name: option ? 'Model values' : 'Margin band',
      note: option ? undefined : margin && `parameter ${amount(margin)}`,
      text: option || margin ? span(cut(f.band_low), cut(f.band_high)) : 'not known',
      origin: band,
      bars: option || margin ? [{ from: f.band_low, to: f.band_high, look: look(band?.mark) }] : [],
    },
    !fixedWidth && {
      name: "Day's range",
      note: f.day_range_as_of && `as of ${minuteText(f.day_range_as_of)}`,
      text: day_low ? span(day_low.value, day_high?.value) : 'none held',
      origin: day_low,
      bars: [{ from: day_low?.value, to: day_high?.value, look: look(day_low?.mark) }],
    },
    Boolean(stated) && {
      name: 'Your screen',
      text: stated ?? '',
      bars: [{ from: stated, to: stated, look: 'point known' }],
    },
    Boolean(f.synthetic_low) && {
      name: 'Synthetic range',
      note: 'moved with its underlying',
      text: span(cut(f.synthetic_low), cut(f.synthetic_high)),
      origin: { mark: 'A' },
      bars: [{ from: f.synthetic_low, to: f.synthetic_high, look: 'assumed' }],
    },
    {
      name: option ? 'Quote spread' : fixedWidth ? 'Width' : 'Add-on',
      text: option ? 'half, each way' : add_on ? `± ${amount(add_on)}` : 'not known',
      origin: widening,
      bars: fixedWidth
        ? [{ from: f.low, to: f.high, look: look(widening?.mark) }]
        : [
            { from: f.low, to: core[0], look: look(widening?.mark) },
            { from: core.at(-1), to: f.high, look: look(widening?.mark) },
          ].filter((bar) => bar.from !== bar.to),
    },
  ];
  return lanes.filter((lane) => lane !== false);
}

/** The model's value, in the band in which a price is not taken for a slip. @param {Fair} [fair] @returns {Lane[]} */
function fairLanes(fair) {
  if (!fair) return [];
  const bars = [
    { from: fair.low, to: fair.high, look: 'fair' },
    { from: fair.value, to: fair.value, look: 'point known fair' },
  ];
  return [
    {
      name: `Fair value ${cut(fair.value)}`,
      note: `delta ${cut(fair.delta)} at ${cut(fair.level)}`,
      text: span(cut(fair.low), cut(fair.high)),
      origin: { mark: 'M' },
      bars,
    },
  ];
}

/**
 * What passes: hatched throughout, and solid where no assumption decides.
 * @param {Price|undefined} low @param {Price|undefined} high @param {Figures} [f] @returns {Lane}
 */
const passing = (low, high, f) => ({
  name: 'Passes',
  total: true,
  text: span(low, high),
  bars: [
    { from: low, to: high, look: 'assumed' },
    { from: f?.certain_low, to: f?.certain_high, look: 'known' },
  ],
});

/**
 * Where T7 has given its bounds they decide, and ours stand above them.
 * @param {Verdict} answer @param {Figures} [f] @returns {Lane[]}
 */
function verdictLanes({ bounds: { price_low: low, price_high: high } = {}, t7_bounds: t7 }, f) {
  if (!t7) return [{ ...passing(low, high, f), origin: f ? undefined : { mark: 'A' } }];
  return [
    { ...passing(t7.own_low, t7.own_high, f), name: 'Our own interval', total: false },
    { ...passing(low, high), bars: [{ from: low, to: high, look: 'known' }], origin: { mark: 'T' } },
  ];
}

/**
 * Maps prices to 0..100. A price far outside is pinned to the edge, so that the bars stay readable.
 * @param {Lane[]} lanes @param {Price} [price]
 */
function scaleOf(lanes, price) {
  const ends = ordered(lanes.flatMap((lane) => lane.bars.flatMap((bar) => [bar.from, bar.to]))).map(Number);
  const least = ends[0];
  const most = ends[ends.length - 1];
  const width = most - least || Math.abs(most) / 50 || 1;
  const pinned = (/** @type {number} */ value) => Math.min(Math.max(value, least - width / 2), most + width / 2);
  const shown = pinned(Number(price ?? least));
  const from = Math.min(least, shown) - width / 14;
  const to = Math.max(most, shown) + width / 14;
  return {
    x: (/** @type {Price} */ p) => ((pinned(Number(p)) - from) / (to - from)) * 100,
    far: price !== undefined && shown !== Number(price),
  };
}

/** Where the price lies, in words. @param {Price} price @param {Bar} all */
function position(price, all) {
  const at = units(price);
  const low = units(all.from);
  const high = units(all.to);
  if (at === undefined || low === undefined || high === undefined) return { outside: false, text: '' };
  if (at > high) return { outside: true, text: `${priceText(at - high)} above` };
  return at < low ? { outside: true, text: `${priceText(low - at)} below` } : { outside: false, text: 'inside' };
}

/** @param {HTMLElement} element @param {number} left @param {number} [right] */
function place(element, left, right) {
  element.style.left = `${left}%`;
  if (right !== undefined) element.style.width = `${right - left}%`;
  return element;
}

/** @param {string} title @param {Lane[]} lanes the last is what passes @param {Price|undefined} typed */
function picture(title, lanes, typed) {
  const all = lanes[lanes.length - 1].bars[0];
  const price = units(typed) === undefined ? undefined : typed;
  if (!all.from || !all.to) return undefined;
  const { x, far } = scaleOf(lanes, price);
  const fair = lanes.flatMap((lane) => lane.bars).find((bar) => bar.look === 'fair');
  const inInterval = position(price ?? '', all);
  const offFair = !inInterval.outside && fair && position(price ?? '', fair).outside;
  const { outside, text } = offFair ? { outside: true, text: 'inside, but off fair value' } : inInterval;
  const needle = () => price !== undefined && place(el('i', outside ? 'needle outside' : 'needle'), x(price));
  const track = (/** @type {Bar[]} */ bars) =>
    el(
      'div',
      { class: 'track', 'aria-hidden': 'true' },
      place(el('i', 'zone'), x(all.from ?? ''), x(all.to ?? '')),
      bars.map(
        ({ from, to, look: kind }) =>
          from && to && place(el('i', `bar ${kind}`), x(from), kind.startsWith('point') ? undefined : x(to)),
      ),
      needle(),
    );
  const flag =
    price !== undefined &&
    place(
      el('span', outside ? 'flag outside' : 'flag', el('b', {}, price), ` ${text}`, far && ', off the scale'),
      x(price),
    );
  if (flag) flag.style.translate = `-${x(price ?? '')}%`;
  return el(
    'figure',
    'interval',
    el('div', 'lane top', el('figcaption', {}, title), el('div', 'track', flag, needle())),
    lanes.map((lane) =>
      el(
        'div',
        lane.total ? 'lane total' : 'lane',
        el('span', 'name', lane.name, lane.note && el('small', {}, lane.note)),
        track(lane.bars),
        el('span', 'amount', lane.text),
        markOf(lane.origin),
      ),
    ),
  );
}

/** @param {Trade} trade @param {Figures} f @param {Verdict} answer */
function pictureOf(trade, f, answer) {
  const name = contractText(f.contract);
  const leg = /^legs\[(\d+)\]$/.exec(f.field ?? '');
  if (!f.field) {
    const lanes = [
      ...ingredients(f, statedLevel(f, trade)),
      ...fairLanes(trade.option ? undefined : answer.fair),
      ...verdictLanes(answer, f),
    ];
    return picture(name, lanes, trade.price);
  }
  const lane = {
    ...passing(f.low, f.high, f),
    name,
    text: span(cut(f.low), cut(f.high)),
    note: f.settlement && `settled at ${f.settlement.value}`,
  };
  // A leg without a price of its own is only a part of the net's interval.
  const legPrice = leg && trade.legs?.[Number(leg[1])]?.price;
  if (leg) return legPrice && picture(`Leg ${Number(leg[1]) + 1}`, [lane], legPrice);
  return f.field === 'hedge' && picture('Hedge', [lane], trade.hedge?.price);
}

/** @param {Trade} trade @param {Verdict} answer */
export function pictures(trade, answer) {
  const { figures = [], fair } = answer;
  const net = trade.legs && picture('Net price', [...fairLanes(fair), ...verdictLanes(answer)], trade.price);
  const drawn = [net, ...figures.map((f) => pictureOf(trade, f, answer))].filter(Boolean);
  const key = (/** @type {string} */ kind, /** @type {string} */ text) => el('span', {}, el('i', `bar ${kind}`), text);
  return drawn.length
    ? [...drawn, el('p', 'legend', key('known', 'Certain'), key('assumed', 'Rests on an assumed figure'))]
    : [];
}
