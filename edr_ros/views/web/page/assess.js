// Asks the protocol's questions one at a time, and shows the answers so far.
import {noteOwn} from './alarm.js';
import {draw, html} from './dom.js';
import {report, withdraw} from './outbox.js';
import {choices, press} from './press.js';
import {outcome} from './receipt.js';
import {isCurrent, setup, store} from './store.js';

const WIDE = ['Not breathing', 'Cannot walk', 'Life-threatening bleeding'];
const MAX_IN_TWOS = 6;

/** @param {Answer[]} answers */
const wordsOf = (answers) => answers.map((each) => each.short).join(' \u203a ');

// It belongs to one casualty, and is thrown away when another is opened.
export class Assessment {
  /** @param {string} id */
  constructor(id) {
    this.id = id;
    /** @type {Answer[]} */
    this.answers = [];
    /** @type {Answer | null} */
    this.black = null;  // the answer that awaits its confirmation
    /** @type {Sent | null} */
    this.sent = null;
    this.trail = html('p', {class: 'trail'});
    this.result = html('div', {class: 'result'});
    this.buttons = html('div');
    this.element = html('div', {class: 'panel assess'}, this.trail, this.result, this.buttons);
  }

  /** @param {Casualty | undefined} casualty */
  show(casualty) {
    const {answers, black, sent} = this;
    const protocol = store.incident?.protocol || 'start';
    const question = answers.at(-1)?.then ?? setup().questions[protocol];
    const trail = sent?.words ?? wordsOf([...answers, ...black ? [black] : []]);
    draw(this.trail, [trail, protocol], () => trail || `${protocol.toUpperCase()} triage`);
    this.result.hidden = !sent;
    if (sent) draw(this.result, ...outcome(sent, casualty));
    draw(this.buttons, [wordsOf(answers), Boolean(black), sent?.body.observation_id, protocol], () => (
      sent ? this.after(sent) : black ? this.confirmBlack(black) : this.question(question)));
    // The patch's button keeps its place when there is no rate, so that no other takes it.
    for (const button of this.buttons.querySelectorAll('button')) {
      const name = /** @type {Answer['by_patch']} */ (button.dataset.byPatch ?? null);
      if (!name) continue;
      const counted = name === 'breaths_per_minute' ? casualty?.counted_per_minute : casualty?.counted_beats_per_minute;
      const rate = casualty && isCurrent(casualty) && counted === null && casualty[name];
      button.disabled = !rate;
      draw(button, rate && Math.round(rate), () => (rate ? `As the patch says: ${Math.round(rate)}` : 'No rate from a patch'));
    }
  }

  /** @param {Question} question */
  question({text, answers}) {
    const last = this.answers.at(-1);
    // Many answers go three abreast, so that the last is in sight on a small phone.
    return [html('h2', {}, text), html('div', {class: answers.length > MAX_IN_TWOS ? 'choices three' : 'choices'}, answers.map((each) => {
      const kind = each.findings.bleeding ? 'wide danger' : each.by_patch || WIDE.includes(each.label) ? 'wide' : '';
      const button = press(each.label.replace(/([:,]) /, '$1\n'), () => this.answer(each), kind);
      if (each.by_patch) button.dataset.byPatch = each.by_patch;
      return button;
    })), last && choices(press('Back', () => this.answers.pop(), 'minor'),
      press('Send this much', () => this.send(last, this.answers), 'minor'))];
  }

  /** @param {Answer} answer */
  answer(answer) {
    if (answer.then) this.answers.push(answer);
    else if (answer.colour === 'black') this.black = answer;
    else this.send(answer, [...this.answers, answer]);
  }

  /** @param {Answer} answer */
  confirmBlack(answer) {
    return [html('h2', {}, 'BLACK: are they dead?'), choices(
      press('Cancel', () => { this.black = null; }, 'wide'),
      press('Confirm BLACK', () => this.send(answer, [...this.answers, answer]), 'wide'))];
  }

  /**
   * @param {Answer} answer
   * @param {Answer[]} path
   */
  send({findings, colour}, path) {
    this.black = null;
    this.sent = report(this.id, findings, wordsOf(path), colour);
    noteOwn(this.sent.body);
  }

  /**
   * The answers stay, so that a slip is put right from the last question.
   * @param {Sent} sent
   */
  after(sent) {
    return choices(
      press('Wrong? Correct it', () => {
        withdraw(sent);
        this.sent = null;
      }),
      press('Assess anew', () => {
        this.answers = [];
        this.sent = null;
      }),
      html('a', {class: 'button wide main', href: '#list'}, 'Back to the list'));
  }
}
