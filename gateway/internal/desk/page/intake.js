// The ways in which a file reaches the page: dropped anywhere, chosen, or pasted.

import { takeBlotter } from './blotter.js';
import { find } from './dom.js';
import { reconcile } from './reconcile.js';
import { session } from './session.js';
import { sheetOf } from './sheet.js';
import { attempt } from './toast.js';

/** @param {File} file @param {boolean} stray it may not be meant as a file */
const take = (file, stray = false) =>
  attempt(async () => {
    const sheet = await sheetOf(file);
    await (session.view === '#reconcile' ? reconcile(sheet) : takeBlotter(sheet, stray));
  });

const picker = find('#file', HTMLInputElement);
for (const button of ['#choose', '#choose-extract']) find(button).onclick = () => picker.click();
picker.onchange = async () => {
  if (picker.files?.[0]) await take(picker.files[0]);
  picker.value = ''; // so that the same file can be chosen again
};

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
  if (!document.querySelector('dialog')) take(file);
});

const box = find('#paste', HTMLTextAreaElement);
box.oninput = () => (box.value = '');
// Several lines are a file, wherever they are pasted but in a field.
addEventListener('paste', (event) => {
  const text = event.clipboardData?.getData('text/plain') ?? '';
  const target = /** @type {Element} */ (event.target);
  const elsewhere =
    !text.trim().includes('\n') || target.matches('input:not(#line)') || document.querySelector('dialog');
  if (!text.trim() || (target !== box && elsewhere)) return;
  event.preventDefault();
  take(new File([text], 'Pasted cells'), target !== box);
});
