// One casualty's page.
import {Assessment} from './assess.js';
import {drawCard} from './card.js';
import {badge, button, byId, draw, duration, html, linkTo} from './dom.js';
import {askAbout} from './link.js';
import {drop} from './outbox.js';
import {ecgPlot, trendPlots} from './plots.js';
import {isLive, mayReport, secondsSince, serverTime, setup, store} from './store.js';

const DETAILS_MS = 3000;
const ECG_MS = 300;
const ECG_CURRENT_MS = 2500;
/** @type {Page | null} */
let page = null;

/** @param {Alarm} alarm */
function alarmWords({words, silenced_s, silenced_by}) {
  return `Alarm: ${words}${silenced_s === null ? '' : `; silenced by ${silenced_by || 'a responder'}`}`;
}

class Page {
  /** @param {string} id */
  constructor(id) {
    this.id = id;
    /** @type {Details | null} */
    this.details = null;
    /** @type {Ecg | null} */
    this.ecg = null;
    this.ecgMs = -Infinity;
    this.wantsEcg = false;
    /** @type {Map<string, number>} */
    this.asked = new Map();
    this.assessment = new Assessment(id);
    this.card = html('div');
    this.notices = html('div');
    this.found = html('div');
    this.wave = html('div');
    this.trends = html('div');
    this.history = html('div');
    this.ecgButton = button('Show live ECG', () => {
      this.wantsEcg = !this.wantsEcg;
      this.ecgButton.textContent = `${this.wantsEcg ? 'Hide' : 'Show'} live ECG`;
      store.changed();
    });
    byId('casualty').replaceChildren(this.card, this.notices, this.assessment.questions, this.found,
      this.ecgButton, this.wave, this.trends, this.assessment.actions, this.history);
    byId('casualty').scrollTop = 0;
  }

  /**
   * One request at a time for each route.
   * @template {'casualty' | 'ecg'} Route
   * @param {Route} route
   * @param {number} periodMs
   * @param {(data: Replies[Route]) => void} take
   */
  async poll(route, periodMs, take) {
    if (!isLive() || document.hidden || performance.now() < (this.asked.get(route) ?? 0)) return;
    this.asked.set(route, Infinity);
    const {status, data} = await askAbout(route, this.id);
    this.asked.set(route, performance.now() + periodMs);
    if (status === 200) take(data);
    setTimeout(() => store.changed(), status === 200 ? 0 : periodMs);
  }

  /** @param {Pending[]} findings */
  show(findings) {
    const casualty = store.casualties.get(this.id);
    if (casualty) drawCard(this.card, casualty, 'h1', false);
    else draw(this.card, null, () => [html('h1', {}, this.id), html('p', {}, 'Not on the board yet.')]);
    this.showNotices(findings, casualty);
    this.assessment.questions.hidden = this.assessment.actions.hidden = !mayReport();
    this.assessment.show(casualty);
    const found = [casualty?.found && `Found so far: ${casualty.found}`, ...(casualty?.alarms ?? []).map(alarmWords)];
    draw(this.found, found, () => found.map((each) => each && html('p', {}, each)));
    this.ecgButton.hidden = !casualty?.has_patch;
    this.poll('casualty', DETAILS_MS, (data) => { this.details = data; });
    if (this.wantsEcg) {
      this.poll('ecg', ECG_MS, (data) => {
        this.ecg = data;
        this.ecgMs = performance.now();
      });
    }
    const width = this.card.querySelector('.head, h1')?.clientWidth ?? 0;
    const current = performance.now() - this.ecgMs < ECG_CURRENT_MS;
    draw(this.wave, [this.wantsEcg, current && this.ecgMs],
      () => this.wantsEcg && ecgPlot(current ? this.ecg : null, width));
    if (this.details) this.showPast(this.details, casualty, width);
  }

  /**
   * @param {Pending[]} findings
   * @param {Casualty | undefined} casualty
   */
  showNotices(findings, casualty) {
    const twin = !casualty?.has_patch && [...store.casualties.values()].find((each) => !each.discharged
      && each.casualty_id !== this.id && each.casualty_id.toLowerCase() === this.id.toLowerCase());
    draw(this.notices, [findings, twin && twin.name, mayReport()], () => [
      twin && html('a', {class: 'button', href: linkTo(twin.casualty_id)}, `Did you mean ${twin.name}?`),
      !mayReport() && html('p', {class: 'hint'}, 'This key only views.'),
      ...findings.map((each) => html('p', {class: 'notice'},
        each.refusal ? `REFUSED (${each.refusal}): ${each.words} ` : `PENDING: ${each.words}`,
        each.refusal && button('Discard', () => drop(each))))]);
  }

  /**
   * @param {Details} details
   * @param {Casualty | undefined} casualty
   * @param {number} width
   */
  showPast({trend, history}, casualty, width) {
    const now_s = 5 * Math.ceil((serverTime() ?? 0) / 5);
    draw(this.trends, [trend.time_s.at(-1), now_s, width], () => trendPlots(
      trend, setup().limits[casualty?.child ? 'child' : 'adult'], now_s, width));
    draw(this.history, [history, now_s, mayReport()], () => history.length > 0 && [
      html('h2', {}, 'History'), html('ol', {class: 'history'}, history.map((each) => this.line(each)))]);
  }

  /** @param {HistoryEntry} entry */
  line(entry) {
    const when = html('b', {}, `${duration(secondsSince(entry.time_s))} ago `);
    if (entry.colour) {
      return html('li', {}, html('span', {}, when, badge(entry.colour, entry.colour.toUpperCase()), ` ${entry.text}`));
    }
    const words = `${entry.observer || 'Responder'}: ${entry.text}`;
    return html('li', {}, html('span', {}, when, entry.withdrawn ? html('s', {}, words) : words,
      entry.withdrawn && html('b', {}, ' WITHDRAWN')),
    !entry.withdrawn && mayReport() && button('Withdraw',
      () => this.assessment.askToUndo({id: entry.observation_id, words: entry.text}), 'minor'));
  }
}

/**
 * @param {string | null} id
 * @param {Pending[]} findings
 */
export function showCasualty(id, findings) {
  if (id !== page?.id) page = id === null ? null : new Page(id);
  page?.show(findings.filter((each) => each.body.casualty_id === id));
}
