// The ways in which a file reaches the page: dropped anywhere, chosen, or pasted.

import { find } from './dom.js';

/** @typedef {(name: string, content: Blob, stray: boolean) => unknown} Taker stray: it may not be meant as a file */

/** @param {string} button @param {string} input selectors @param {Taker} take */
export function takeChosen(button, input, take) {
  const picker = find(input, HTMLInputElement);
  find(button).addEventListener('click', () => picker.click());
  picker.addEventListener('change', async () => {
    const file = picker.files?.[0];
    if (file) await take(file.name, file, false);
    picker.value = ''; // so that the same file can be chosen again
  });
}

/** @param {Taker} take */
export function takeDropped(take) {
  const { classList } = document.body;
  addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    classList.add('dropping');
  });
  addEventListener('dragleave', () => classList.remove('dropping'));
  addEventListener('drop', (event) => {
    const file = event.dataTransfer?.files[0];
    classList.remove('dropping');
    if (!file) return;
    event.preventDefault();
    if (!document.querySelector('dialog')) take(file.name, file, false);
  });
}

/** Several lines are a file, wherever they are pasted but in a field. @param {Taker} take */
export function takePasted(take) {
  const box = find('#paste', HTMLTextAreaElement);
  box.addEventListener('input', () => {
    box.value = '';
  });
  addEventListener('paste', (event) => {
    const text = event.clipboardData?.getData('text/plain') ?? '';
    const target = /** @type {Element} */ (event.target);
    const elsewhere =
      !text.trim().includes('\n') || target.matches('input:not(#line)') || document.querySelector('dialog');
    if (!text.trim() || (target !== box && elsewhere)) return;
    event.preventDefault();
    take('Pasted cells', new Blob([text]), target !== box);
  });
}
