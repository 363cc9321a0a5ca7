// @ts-check
// The broker's line. The gateway reads it, as it does a blotter's.

/** @import {Blotter, Row} from './types.js' */
import { call, hasStatus } from './api.js';
import { button, draw, el, find } from './dom.js';
import { exampleLines } from './examples.js';
import { messageText } from './language.js';
import { on, session, withoutMoment } from './session.js';

export class Line {
  input = find('#line', HTMLInputElement);
  /** Whether the form says what the line says. An empty line says nothing. */
  read = true;
  #note = find('#line-note');

  /** @param {() => void} typed */
  constructor(typed) {
    this.input.addEventListener('input', () => {
      this.read = this.input.value.trim() === '';
      this.#fit();
      draw(this.#note);
      typed();
    });
    this.input.addEventListener('keydown', ({ key }) => key === 'Escape' && this.input.value && this.#type(''));
    on(['products'], () => this.#offerExamples());
    this.#offerExamples();
  }

  get content() {
    return { text: this.input.value, read: this.read };
  }

  set content({ text, read }) {
    this.input.value = text;
    this.read = read;
    this.#fit();
    draw(this.#note);
  }

  /** A long line is set smaller, so that all of it can be checked at a glance. */
  #fit() {
    this.input.style.setProperty('--length', String(this.input.value.length));
  }

  /** @param {string} text */
  #type(text) {
    this.input.value = text;
    this.input.focus();
    this.input.dispatchEvent(new Event('input'));
  }

  /** @param {string} text */
  #offer(text) {
    return button(text, () => this.#type(text), 'quiet example');
  }

  async #offerExamples() {
    const lines = await exampleLines().catch(() => []);
    find('#examples').hidden = lines.length === 0;
    draw(
      find('#examples > div'),
      lines.map((text) => this.#offer(text)),
    );
  }

  /** The line's trade. Where it has none, the note says why. @param {() => boolean} latest */
  async trade(latest) {
    const row = await this.#row();
    if (!latest()) return undefined;
    if (row?.trade) {
      draw(this.#note);
      return withoutMoment(row.trade);
    }
    const why = messageText(row?.verdict.reasons[0]?.message ?? 'Write a trade as product, expiry, quantity @ price');
    const offers = row?.suggestions?.map((text) => this.#offer(text));
    draw(this.#note, el('p', {}, why), offers);
    return undefined;
  }

  /** @returns {Promise<Row|undefined>} */
  async #row() {
    try {
      /** @type {Blotter} */
      const { rows } = await call('POST', 'v1/check/blotter', { body: this.input.value, query: { at: session.at } });
      return rows[0];
    } catch (error) {
      if (hasStatus(error, 400)) return undefined;
      throw error;
    }
  }
}
