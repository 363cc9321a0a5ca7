// @ts-check
// The ticket's steps, for undo, and kept across a reload.

/** @import {Link} from './link.js' */
import { session } from './session.js';
import { recall, remember } from './storage.js';

/**
 * @typedef {object} Content all that the user has put on the ticket
 * @property {[string, string][]} draft
 * @property {[string, string][]} shelf
 * @property {{text: string, read: boolean}} line
 * @property {{values: Record<string, string>, read: boolean}} vega
 *
 * @typedef {{content: Content, link: number}} Step
 * The steps of one ticket share its link, since undo cannot take back a reservation.
 */

const mostSteps = 60;
/** Typing in one field with no longer pause than this is one step. */
const pause = 2000;

export class History {
  /** @type {Step[]} */
  #steps = [];
  /** @type {Record<number, Link>} */
  #links = {};
  #at = -1;
  #typing = { field: '', time: 0 };

  /** Takes up where the tab left off, for the same caller. @param {Content} blank */
  constructor(blank) {
    const kept = JSON.parse(recall('ticket') ?? '{}');
    if (kept.version === 1 && kept.caller === session.caller.name) {
      this.#steps = kept.steps;
      this.#links = kept.links;
      this.#at = kept.at;
    } else {
      this.#steps = [{ content: blank, link: 0 }];
      this.#links = { 0: {} };
      this.#at = 0;
    }
  }

  get content() {
    return this.#steps[this.#at].content;
  }

  get link() {
    return this.#links[this.#steps[this.#at].link];
  }

  /** @param {Content} content @param {string} field the one that was typed in, if any */
  record(content, field) {
    const time = performance.now();
    const continued = field !== '' && field === this.#typing.field && time - this.#typing.time < pause;
    this.#typing = { field, time };
    if (!continued) {
      this.#steps = [...this.#steps.slice(0, this.#at + 1), { ...this.#steps[this.#at] }].slice(-mostSteps);
      this.#at = this.#steps.length - 1;
    }
    this.revise(content);
  }

  /** Changes the current step, where the page and not the user has changed the ticket. @param {Content} content */
  revise(content) {
    this.#steps[this.#at].content = content;
    this.save();
  }

  /** Makes the current step the first of another ticket. @param {Link} link */
  relink(link) {
    const number = Math.max(...Object.keys(this.#links).map(Number)) + 1;
    this.#steps[this.#at].link = number;
    this.#links[number] = link;
    this.#links = Object.fromEntries(this.#steps.map((step) => [step.link, this.#links[step.link]]));
    this.save();
  }

  /** What is typed next is a step of its own. */
  endStep() {
    this.#typing.field = '';
  }

  /** @param {-1|1} by */
  canMove(by) {
    return this.#at + by in this.#steps;
  }

  /** @param {-1|1} by */
  move(by) {
    if (this.canMove(by)) this.#at += by;
    this.endStep();
    this.save();
  }

  save() {
    const kept = { version: 1, caller: session.caller.name, steps: this.#steps, links: this.#links, at: this.#at };
    try {
      remember('ticket', JSON.stringify(kept));
    } catch {
      // The storage is full. An older ticket must not come back in place of this one.
      remember('ticket', '');
    }
  }
}
