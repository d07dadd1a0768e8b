// A short dialogue that takes the place of a casualty's page, below their name.
import {noteOwn} from './alarm.js';
import {draw, html} from './dom.js';
import {report, withdraw} from './outbox.js';
import {choices, press} from './press.js';
import {outcome} from './receipt.js';
import {casualtyFor, keep, store} from './store.js';

export class Sheet {
  /** @param {string} id */
  constructor(id) {
    this.id = id;
    this.element = html('div', {class: 'panel sheet', hidden: true});
    /** @type {((casualty: Casualty | undefined) => void) | null} */
    this.update = null;
  }

  get casualty() {
    return store.casualties.get(this.id);
  }

  /**
   * @param {string} title
   * @param {Children[]} content
   */
  open(title, ...content) {
    this.update = null;
    this.element.hidden = false;
    this.element.replaceChildren(html('div', {class: 'stack'}, title && html('h2', {}, title), ...content));
    this.element.closest('section')?.scrollTo(0, 0);
    store.changed();
  }

  close() {
    this.update = null;
    this.element.hidden = true;
    keep('awaitsSensor', null);
  }

  cancel(label = 'Cancel') {
    return press(label, () => this.close(), 'minor wide');
  }

  /**
   * @param {string} question
   * @param {string} label
   * @param {() => void} act
   */
  confirm(question, label, act) {
    this.open(question, choices(this.cancel(), press(label, act, 'wide main')));
  }

  /**
   * @param {Reported} fields
   * @param {string} words
   * @param {Colour} [colour]
   */
  send(fields, words, colour, id = this.id) {
    const sent = report(id, fields, words, colour);
    if (colour || fields.beats_per_minute || fields.breaths_per_minute) noteOwn(sent.body);
    this.receipt(sent);
  }

  /** @param {Sent} sent */
  receipt(sent) {
    const result = html('div', {class: 'result'});
    this.close();
    this.open('', html('p', {class: 'trail'}, sent.words), result, choices(
      press('Undo', () => {
        withdraw(sent);
        this.open('Withdrawn', html('p', {}, sent.words), choices(this.cancel('Done')));
      }), press('Done', () => this.close()),
      html('a', {class: 'button wide main', href: sent.body.departure ? '#evacuation' : '#list'}, 'Back to the list')));
    this.update = (casualty) => draw(result, ...outcome(sent, casualtyFor(sent.body.casualty_id) ?? casualty));
  }
}

/**
 * A labelled input.
 * @param {string} label
 * @param {Attributes} attributes
 * @returns {[HTMLElement, HTMLInputElement]}
 */
export function field(label, attributes = {}) {
  const input = html('input', {autocomplete: 'off', ...attributes});
  return [html('label', {}, label, input), input];
}

// Says what is missing, in a place that is kept for it.
export function complaint() {
  const line = html('p', {class: 'reserved refused', role: 'alert'});
  return {line, say: (/** @type {string} */ words) => draw(line, words, () => words)};
}
