// @ts-check
// Keeps an outcome true: any change withdraws it at once, and only the answer to the latest question is shown.

/** @import {Outcome} from './judge.js' */
import { Turns } from './api.js';
import { unknown } from './judge.js';
import { now, on, session } from './session.js';

const typingPause = 100;
/** Others use up limits and stop accounts meanwhile, so even an untouched ticket is checked again. */
const verdictLife = 8000;

const basis = () =>
  JSON.stringify([session.refdata?.version, session.refdata?.market_as_of, session.firm, session.store]);

/** @typedef {(latest: () => boolean) => Promise<Outcome|undefined>} Inquiry */

export class Checker {
  /** @type {Outcome} */
  outcome = { state: 'blank' };
  #turns = new Turns();
  /** When the outcome came, and what it rested on. The time is infinite while a question is out. */
  #shown = { time: 0, basis: '' };
  #view;
  #inquire;
  #display;

  /** @param {HTMLElement} view @param {Inquiry} inquire @param {(outcome: Outcome) => void} display */
  constructor(view, inquire, display) {
    this.#view = view;
    this.#inquire = inquire;
    this.#display = display;
    document.addEventListener('visibilitychange', () => document.hidden || this.#refresh(true));
    on(['view'], () => view.hidden || this.#refresh(true));
    on(['book'], () => this.#refresh(false));
    on(['poll'], () => this.#polled());
    on(['second'], () => this.#ticked());
    on(['moment'], () => this.check());
  }

  /** Withdraws the outcome, and asks anew once the typing pauses. */
  check() {
    return this.checkBy(async (latest) => {
      await new Promise((resolve) => setTimeout(resolve, typingPause));
      return latest() ? this.#inquire(latest) : undefined;
    });
  }

  /** Withdraws the outcome, and shows what inquire finds. @param {Inquiry} inquire */
  checkBy(inquire) {
    this.#show({ state: 'checking' });
    return this.#settle(inquire);
  }

  /** @param {Outcome} outcome */
  #show(outcome) {
    this.outcome = outcome;
    this.#shown = { time: performance.now(), basis: basis() };
    this.#display(outcome);
  }

  /** @param {Inquiry} inquire */
  async #settle(inquire) {
    const latest = this.#turns.take();
    this.#shown.time = Infinity;
    const outcome = await inquire(latest).catch(unknown);
    if (outcome && latest()) this.#show(outcome);
  }

  get #idle() {
    return this.outcome.state === 'blank' || this.outcome.state === 'checking';
  }

  /** Asks again about an unchanged ticket. @param {boolean} doubted the verdict may not stay up meanwhile */
  #refresh(doubted) {
    if (this.#idle) return;
    if (doubted) this.checkBy(this.#inquire);
    else this.#settle(this.#inquire);
  }

  #polled() {
    if (this.#idle) return;
    if (session.trouble) {
      this.#turns.take();
      if (this.outcome.state !== 'unknown') this.#show(unknown(session.trouble));
      this.#shown.time = 0;
    } else if (!this.#view.hidden && this.#shown.time !== Infinity) {
      const { state, reservation, origin } = this.outcome;
      const aged = performance.now() - this.#shown.time > verdictLife;
      if (aged || this.#shown.basis !== basis() || (reservation ?? origin)?.state === 'RESERVED' || state === 'unknown')
        this.#refresh(false);
    }
  }

  #ticked() {
    const { state, trade, answer } = this.outcome;
    const closes = answer?.bounds?.window_closes;
    if (state === 'accept' && !trade?.at && closes && now() >= Date.parse(closes)) this.#refresh(true);
  }
}
