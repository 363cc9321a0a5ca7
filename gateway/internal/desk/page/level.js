// @ts-check
// The one field in which a broker says where the market is, when the gateway cannot tell.

/** @import {Outcome} from './judge.js' */
import { find } from './dom.js';
import { productOfTrade, secondText } from './format.js';
import { now, session } from './session.js';

const freshFor = 60_000;

/** The name of what the trade's price moves with. @param {Outcome} outcome */
function underlying({ trade }) {
  const product = session.products.get((trade && productOfTrade(trade)) ?? '');
  if (!product) return 'the underlying';
  if (product.class.startsWith('STOCK_')) return 'the share';
  if (!product.class.endsWith('_OPTION')) return `front-month ${product.product}`;
  const future = product.vola_future ?? product.underlying;
  return future ? `front-month ${future}` : 'the front future';
}

export class LevelField {
  #box = find('#level');
  #input = find('#level input', HTMLInputElement);

  #typed = { text: '', time: 0 };

  /** @param {(text: string) => void} typed */
  constructor(typed) {
    this.#input.addEventListener('input', () => {
      this.#typed = { text: this.#input.value, time: now() };
      typed(this.#input.value);
    });
  }

  /** Whether the level is fresh enough to outlast a correction of the line. */
  get justTyped() {
    return this.#typed.text === this.#input.value && now() - this.#typed.time < freshFor;
  }

  /** @param {Outcome} outcome @param {string} text the level on the ticket */
  show(outcome, text) {
    if (this.#input.value !== text) this.#input.value = text;
    if (outcome.state === 'checking') return;
    const { reasons = [], warnings = [] } = outcome.answer ?? {};
    const doubted = reasons.some(({ doubtful, field }) => doubtful && /(price|index_level)$/.test(field ?? 'price'));
    const wanted = doubted || warnings.some(({ code }) => code === 'OFF_FAIR_VALUE');
    const inUse = text !== '' || document.activeElement === this.#input;
    this.#box.hidden = outcome.state === 'booked' || !(wanted || inUse);
    this.#box.classList.toggle('wanted', doubted);
    const age = text && text === this.#typed.text ? `Typed at ${secondText(this.#typed.time)}. ` : '';
    find('#level small').textContent = `${age}It counts for this trade only.`;
    if (outcome.trade) find('#level b').textContent = `Where is ${underlying(outcome)} on your screen?`;
  }
}
