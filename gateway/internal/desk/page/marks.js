// @ts-check
// Says how sure a figure is.

/** @import {Mark} from './types.js' */
import { el } from './dom.js';

/** @type {Record<Mark, string>} */
const names = {
  N: 'Eurex notice',
  P: 'Published',
  O: 'Your data',
  A: 'Assumed',
  E: 'Estimated',
  D: 'Demo',
  M: 'Model',
  T: "T7's own",
};

/** @param {Mark|undefined} mark */
export const doubtful = (mark) => mark === 'A' || mark === 'E';

/** @param {{mark?: Mark, source?: string}|undefined} figure */
export const markOf = (figure) =>
  figure?.mark &&
  el(
    'span',
    { class: doubtful(figure.mark) ? 'mark assumed' : 'mark', title: figure.source },
    names[figure.mark] ?? figure.mark,
  );
