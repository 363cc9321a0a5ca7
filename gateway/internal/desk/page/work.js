// The blotters that the page holds, and what the user has done to them. The fields of a row that are edited on the
// ticket lie over the untouched file. No blotter is dropped while a correction is unsaved.

import { announce } from './session.js';

/**
 * @typedef {object} Work
 * @property {string} key
 * @property {import('./sheet.js').Sheet} sheet
 * @property {Map<number, Fields>} corrections by the index of their rows. Each change makes a new map
 * @property {Work['corrections']} [saved] the corrections as they were last saved
 * @property {Work['corrections']} [judged] and as `checked` has them
 * @property {Blotter} [checked]
 * @property {number} [at] the moment that `checked` was judged at, if that was not now
 * @property {string} [when] the moment that `checked` holds for, in words
 */

/** The latest first, which is the one on screen. @type {Work[]} */
export let works = [];

/** @param {Work} work */
const unsaved = ({ corrections, saved }) => corrections.size > 0 && corrections !== saved;

/** @param {Work} work */
export function putFirst(work) {
  works = [work, ...works.filter((other) => other !== work).filter((other, i) => i === 0 || unsaved(other))];
}

/** @param {{blotter: string, index: number}} row @param {Fields} edits none for the row as the file has it */
export function correct({ blotter, index }, edits) {
  const work = works.find(({ key }) => key === blotter);
  if (!work || JSON.stringify(work.corrections.get(index) ?? {}) === JSON.stringify(edits)) return;
  work.corrections = new Map(work.corrections).set(index, edits);
  if (Object.keys(edits).length === 0) work.corrections.delete(index);
  announce('corrected');
}

addEventListener('beforeunload', (event) => works.some(unsaved) && event.preventDefault());
