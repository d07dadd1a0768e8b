// What takes one tap: a treatment, and the end of a bleed.
import {draw, html} from './dom.js';
import {report, withdraw} from './outbox.js';
import {choices, press} from './press.js';
import {setup} from './store.js';

export class Treatments {
  /** @param {string} id */
  constructor(id) {
    this.id = id;
    /** @type {Sent | null} */
    this.sent = null;
    this.words = html('span');
    this.undo = press('Undo', () => {
      if (this.sent) withdraw(this.sent);
      this.sent = null;
    }, 'minor');
    this.controlled = press('Bleeding controlled', () => this.send({bleeding: false}, 'bleeding controlled'));
    this.buttons = new Map(Object.entries(setup().treatments).map(([treatment, label]) => [
      treatment, press(label[0].toUpperCase() + label.slice(1), () => this.send({treatment}, label))]));
    this.element = html('div', {class: 'panel treat'}, html('div', {class: 'done'}, this.words, this.undo),
      choices([...this.buttons.values(), this.controlled]));
  }

  /**
   * @param {Reported} fields
   * @param {string} words
   */
  send(fields, words) {
    this.sent = report(this.id, fields, words);
  }

  /** @param {Casualty | undefined} casualty */
  show(casualty) {
    const words = this.sent?.words;
    draw(this.words, words, () => (words ? `Noted: ${words}` : html('h2', {}, 'Treatment')));
    this.undo.style.visibility = words ? 'visible' : 'hidden';
    for (const [word, button] of this.buttons) {
      button.classList.toggle('given', Boolean(casualty?.treatments.some((each) => each.treatment === word)));
    }
  }
}
