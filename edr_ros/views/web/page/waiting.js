// The findings that triage has not stored, as lines.
import {html} from './dom.js';
import {drop, insist} from './outbox.js';
import {choices, press} from './press.js';

/** @param {Pending[]} findings */
export const pendingLines = (findings, named = false) => findings.map((each) => {
  const words = `${named && each.body.casualty_id ? `${each.body.casualty_id}: ` : ''}${each.words}`;
  return html('div', {class: 'notice'}, each.refusal ? `REFUSED (${each.refusal}): ${words}` : `PENDING: ${words}`,
    each.refusal && choices(press('Discard', () => drop(each), 'minor'), press('Send it anyway', () => insist(each), 'minor')));
});
