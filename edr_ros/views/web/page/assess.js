// Asks one question at a time, and offers the other things that a responder can report.
import {expectRed} from './alarm.js';
import {badge, button, draw, html} from './dom.js';
import {ask} from './link.js';
import {newId, report} from './outbox.js';
import {isLive, serverTime, setup} from './store.js';

const BOUNCE_MS = 300;  // a second touch this soon is the same glove, and must not answer for it
/** @type {Colour[]} */
const OVERRIDES = ['red', 'yellow', 'green', 'black'];

/** @typedef {{id: string, words: string}} Sent */

// It belongs to one casualty, and is thrown away when another is opened.
export class Assessment {
  /** @param {string} id */
  constructor(id) {
    this.id = id;
    /** @type {Answer[]} */
    this.answers = [];
    /** @type {(() => Children) | null} */
    this.dialogue = null;  // what is asked in place of the next question
    this.dialogueNumber = 0;
    /** @type {Sent | null} */
    this.slip = null;  // what the answers that are being given will correct
    this.pressedMs = -Infinity;
    this.questions = html('div', {class: 'assess'});
    this.actions = html('div', {class: 'choices'});
  }

  /** @param {Casualty | undefined} casualty */
  show(casualty) {
    this.casualty = casualty;
    const patchRate = isLive() && casualty?.counted_per_minute === null && casualty.breaths_per_minute;
    const question = this.answers.at(-1)?.then ?? setup().questions;
    const offered = question.answers.some((each) => each.by_patch) && patchRate && Math.round(patchRate);
    draw(this.questions, [this.answers.length, this.dialogueNumber, !this.dialogue && offered],
      () => this.dialogue?.() ?? this.question(question, offered));
    draw(this.actions, [casualty?.discharged, casualty?.override_colour], () => this.others());
  }

  /**
   * @param {Child} label
   * @param {() => void} act
   * @param {string} [kind]
   */
  press(label, act, kind) {
    return button(label, () => {
      if (performance.now() - this.pressedMs < BOUNCE_MS) return;
      this.pressedMs = performance.now();
      act();
      this.show(this.casualty);
    }, kind);
  }

  /** @param {(() => Children) | null} dialogue */
  open(dialogue) {
    this.dialogue = dialogue;
    this.dialogueNumber += 1;
    this.show(this.casualty);
    this.questions.scrollIntoView({block: 'nearest'});
  }

  /**
   * @param {Question} question
   * @param {number | false | null} patchRate
   */
  question({text, answers}, patchRate) {
    const last = this.answers.at(-1);
    const choices = answers.filter((each) => patchRate || !each.by_patch).map((each) => this.press(
      each.by_patch ? `${each.label}: ${patchRate}` : each.label.replace(': ', ':\n'),
      () => this.answer(each),
      each.by_patch || each.label === 'Not breathing' ? 'wide' : ''));
    return [html('h2', {}, text), html('div', {class: 'choices'}, choices,
      last && this.press('Back', () => this.answers.pop(), 'minor'),
      last && this.press('Send this much', () => this.finish(last), 'minor'))];
  }

  /** @param {Answer} answer */
  answer(answer) {
    if (answer.then) {
      this.answers.push(answer);
      this.open(null);
    } else if (answer.colour === 'black') {
      this.confirm('BLACK: dead or expectant', () => this.finish(answer));
    } else {
      this.finish(answer);
    }
  }

  /**
   * The answers stay, so that a slip can be put right from the last question.
   * @param {Answer} answer
   */
  finish(answer) {
    const words = [...new Set([...this.answers, answer])].map((each) => each.label).join(' \u203a ');
    this.send(answer.findings, words, answer.colour, () => this.open(null));
  }

  /**
   * A slip is withdrawn only once its correction is given, so that the casualty never has neither.
   * @param {Reported} fields
   * @param {string} words
   * @param {Colour | null} [colour]
   * @param {() => void} [askAgain]
   */
  send(fields, words, colour, askAgain) {
    if (colour === 'red') expectRed(this.id);
    const sent = {id: report(this.id, fields, words), words};
    if (this.slip && askAgain) this.withdraw(this.slip);
    this.slip = null;
    this.open(() => [
      html('h2', {}, 'You reported ', colour && badge(colour, colour.toUpperCase())), html('p', {}, words),
      html('div', {class: 'choices'},
        askAgain && this.press('Wrong? Correct it', () => {
          this.slip = sent;
          askAgain();
        }),
        this.press('Undo', () => this.undo(sent)),
        this.press('Assess anew', () => this.restart(), askAgain ? 'wide' : ''),
        html('a', {class: 'button wide', href: '#list'}, 'Back to the list'))]);
  }

  /** @param {Sent} sent */
  withdraw({id, words}) {
    report(this.id, {withdraws: id}, `withdraw "${words}"`);
  }

  /** @param {Sent} sent */
  undo(sent) {
    this.withdraw(sent);
    this.open(() => [html('h2', {}, 'Withdrawn'), html('p', {}, sent.words),
      html('div', {class: 'choices'}, this.press('Assess anew', () => this.restart()),
        html('a', {class: 'button', href: '#list'}, 'Back to the list'))]);
  }

  /** @param {Sent} sent */
  askToUndo(sent) {
    this.confirm(`withdraw: ${sent.words}`, () => this.undo(sent));
  }

  restart() {
    this.slip = null;
    this.answers = [];
    this.open(null);
  }

  /**
   * @param {string} what
   * @param {() => void} act
   */
  confirm(what, act) {
    this.open(() => [html('h2', {}, `${this.casualty?.name ?? this.id}: ${what}?`),
      html('div', {class: 'choices'}, this.press('Cancel', () => this.open(null), 'wide'),
        this.press(`Confirm ${what.split(':')[0]}`, act, 'wide'))]);
  }

  others() {
    const {discharged, override_colour} = this.casualty ?? {};
    return [
      this.press('Reassessed', () => this.reassess()),
      this.press('Override', () => this.override()), this.press('Note', () => this.note()),
      this.press('Here, at the robot', () => this.here()),
      override_colour && this.press('End the override', () => this.confirm('end the override',
        () => this.send({end_override: true}, 'ended the override')), 'wide'),
      discharged ? this.press('Back at the scene', () => this.send({returned: true}, 'back at the scene'), 'wide')
        : this.press('Discharge', () => this.confirm('discharge',
          () => this.send({discharge: true}, 'discharged')), 'wide')];
  }

  reassess() {
    this.confirm('reassessed: end any override, and a red whose cause has passed',
      () => this.send({reassessed: true}, 'reassessed'));
  }

  /** @param {Sent | null} [slip] */
  override(slip = null) {
    this.slip = slip;
    const why = html('input', {maxlength: 200, placeholder: 'Why?', 'aria-label': 'Why?'});
    /** @param {Colour} colour */
    const choose = (colour) => () => this.send({override_colour: colour, override_reason: why.value.trim()},
      'your own colour', colour, () => this.override(this.slip));
    this.open(() => [html('h2', {}, 'Your own colour'), why, html('div', {class: 'choices'},
      OVERRIDES.map((colour) => this.press(badge(colour, colour.toUpperCase()), colour === 'black'
        ? () => this.confirm('BLACK: dead or expectant', choose(colour)) : choose(colour))),
      this.press('Cancel', () => this.restart(), 'minor wide'))]);
  }

  note() {
    const text = html('textarea', {rows: 3, maxlength: 2000, 'aria-label': 'Note'});
    this.open(() => [html('h2', {}, 'Note'), text, html('div', {class: 'choices'},
      this.press('Cancel', () => this.open(null), 'minor'),
      this.press('Send the note', () => text.value.trim() && this.send({note: text.value}, text.value)))]);
    text.focus();
  }

  // It is never kept for later, when the robot would be somewhere else.
  async here() {
    const {status, data} = await ask('observations',
      {casualty_id: this.id, here: true, observation_id: newId(), time_s: serverTime()});
    const words = status === 200 ? 'Placed at the robot.'
      : status === 202 ? 'Sent, and not yet confirmed.' : `NOT placed: ${data.error}`;
    this.open(() => [html('h2', {}, words),
      html('div', {class: 'choices'}, this.press('OK', () => this.open(null), 'wide'))]);
  }
}
