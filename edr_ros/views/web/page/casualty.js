// One casualty's page. All that changes by itself has a fixed height, or lies below the buttons.
import {describe, leave, measure, note, override, place, reassess, withName} from './actions.js';
import {Assessment} from './assess.js';
import {drawCard, leftWords} from './card.js';
import {badge, byId, clockTime, draw, html} from './dom.js';
import {askWhoseTag, give, merge, sensor} from './identity.js';
import {report, withdraw} from './outbox.js';
import {ecgPlot, trendPlots} from './plots.js';
import {choices, press} from './press.js';
import {askAbout, download} from './server.js';
import {Sheet} from './sheet.js';
import {isLive, kept, mayReport, serverTime, setup, store} from './store.js';
import {Treatments} from './treat.js';
import {pendingLines} from './waiting.js';

const DETAILS_MS = 2000;
const ECG_MS = 300;
const ECG_CURRENT_MS = 2500;
/** @type {Page | null} */
let page = null;

/** @param {Casualty} casualty */
function particulars(casualty) {
  const {position, merged_ids, sensors, treatments, alarms} = casualty;
  const frame = position?.frame_id === 'map' ? '' : ` in ${position?.frame_id}`;
  return [
    ['Why', casualty.reason], ['Looks', casualty.description], ['Now', casualty.traits], ['Left', leftWords(casualty)], ['Found', casualty.found],
    ['Given', treatments.map((each) => `${each.treatment.replaceAll('_', ' ')} ${clockTime(each.time_s)}`).join(', ')],
    ...alarms.map(({words, silenced_s, silenced_by}) => [
      'Alarm', `${words}${silenced_s === null ? '' : `; silenced by ${silenced_by || 'a responder'}`}`]),
    ['Sensor', sensors.join(', ')], ['Also', merged_ids.join(', ')],
    ['Place', position ? `${position.x.toFixed(1)}, ${position.y.toFixed(1)} m${frame}` : ''],
    ['GPS', position?.latitude === undefined ? '' : `${position.latitude.toFixed(5)}, ${position.longitude?.toFixed(5)}`]].filter(([, text]) => text);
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
    this.isScanned = false;  // until it is known whose the tag is
    /** @type {Map<string, number>} */
    this.asked = new Map();
    this.assessment = new Assessment(id);
    this.treatments = new Treatments(id);
    this.sheet = new Sheet(id);
    this.card = html('div', {class: 'card'});
    this.claim = press('', () => this.toggleClaim());
    this.noteButton = press('Note', () => note(this.sheet));
    this.notices = html('div', {class: 'stack'});
    this.facts = html('dl');
    this.wave = html('div');
    this.trends = html('div', {class: 'stack'});
    this.history = html('div');
    this.saved = html('p', {class: 'hint', role: 'status'});
    this.ecgButton = press('', () => { this.wantsEcg = !this.wantsEcg; });
    this.reporting = html('div', {class: 'stack'}, this.assessment.element, this.mainActions(), this.treatments.element, this.otherActions());
    this.body = html('div', {class: 'stack'}, this.reporting,
      choices(this.ecgButton, press('Hand-over card', async () => { this.saved.textContent = await download(id); })),
      this.saved, this.wave, this.notices, this.facts, this.trends, this.history);
    byId('casualty').replaceChildren(this.card, html('div', {class: 'padded'}, this.sheet.element, this.body));
    byId('casualty').scrollTop = 0;
  }

  mainActions() {
    return choices(this.claim, press('Leaving', () => leave(this.sheet)));
  }

  otherActions() {
    const {sheet} = this;
    return choices(press('Pulse, SpO2', () => measure(sheet)), press('Sensor', () => sensor(sheet)),
      press('Describe', () => describe(sheet)), this.noteButton,
      press('Override', () => override(sheet)), press('Reassessed', () => reassess(sheet)),
      press('Place', () => place(sheet)), press('Same person', () => merge(sheet)));
  }

  toggleClaim() {
    const other = this.sheet.casualty?.claim?.by;
    const isMine = Boolean(other) && other === store.observer;
    const send = () => withName(this.sheet, () => {
      this.sheet.close();
      report(this.id, {claim: !isMine}, isMine ? 'no longer going' : 'going to them');
    });
    if (other && !isMine) this.sheet.confirm(`${other} is going to them already.`, 'I take over', send);
    else send();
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
    if (this.isScanned && (isLive() || casualty)) {
      this.isScanned = false;
      askWhoseTag(this.sheet);
    }
    if (casualty) drawCard(this.card, casualty, 'h1', findings.length > 0);
    else {
      draw(this.card, null, () => [html('div', {class: 'head'}, badge('unknown', 'NEW'), html('h1', {}, this.id)),
        html('div', {class: 'facts'}), html('p', {class: 'reason'}, 'Not on the board yet. Your first answer adds them.')]);
    }
    this.body.hidden = !this.sheet.element.hidden;
    this.sheet.update?.(casualty);
    this.reporting.hidden = !mayReport();
    this.assessment.show(casualty);
    this.treatments.show(casualty);
    this.showButtons(casualty);
    draw(this.notices, findings, () => pendingLines(findings));
    const lines = casualty ? particulars(casualty) : [];
    draw(this.facts, lines, () => lines.flatMap(([label, text]) => [html('dt', {}, label), html('dd', {}, text)]));
    this.showSignals(casualty);
  }

  /** @param {Casualty | undefined} casualty */
  showButtons(casualty) {
    const by = casualty?.claim?.by;
    draw(this.claim, [by, store.observer], () => (!by ? 'I am going' : by === store.observer ? 'No longer going' : `${by} is going`));
    const hasDraft = kept('drafts')?.some(([id, text]) => id === this.id && text);
    draw(this.noteButton, hasDraft, () => (hasDraft ? 'Note (draft)' : 'Note'));
    this.ecgButton.disabled = !casualty?.has_patch;
    draw(this.ecgButton, this.wantsEcg, () => `${this.wantsEcg ? 'Hide' : 'Show'} live ECG`);
  }

  /** @param {Casualty | undefined} casualty */
  showSignals(casualty) {
    this.poll('casualty', DETAILS_MS, (data) => { this.details = data; });
    if (this.wantsEcg) {
      this.poll('ecg', ECG_MS, (data) => {
        this.ecg = data;
        this.ecgMs = performance.now();
      });
    }
    const width = this.body.clientWidth;
    const current = performance.now() - this.ecgMs < ECG_CURRENT_MS;
    draw(this.wave, [this.wantsEcg, current && this.ecgMs], () => this.wantsEcg && ecgPlot(current ? this.ecg : null, width));
    if (!this.details || !width) return;
    const {trend, history} = this.details;
    const now_s = 5 * Math.ceil((serverTime() ?? 0) / 5);
    draw(this.trends, [trend.time_s.at(-1), now_s, width],
      () => trendPlots(trend, setup().limits[casualty?.protocol ?? 'start'], now_s, width));
    draw(this.history, [history, mayReport()], () => history.length > 0 && [
      html('h2', {}, 'History'), html('ol', {class: 'history'}, history.map((each) => this.line(each)))]);
  }

  /** @param {HistoryEntry} entry */
  line(entry) {
    const when = html('time', {}, clockTime(entry.time_s));
    if (entry.colour) return html('li', {}, when, html('span', {}, badge(entry.colour, entry.colour.toUpperCase()), ` ${entry.text}`));
    const words = `${entry.observer || 'Responder'}: ${entry.text}`;
    const sent = {body: {casualty_id: this.id, observation_id: entry.observation_id}, words: entry.text};
    return html('li', {}, when, html('span', {}, entry.withdrawn ? [html('s', {}, words), html('b', {}, ' WITHDRAWN')] : words),
      !entry.withdrawn && mayReport() && press('Withdraw', () => this.sheet.confirm(`Withdraw "${entry.text}"?`, 'Confirm withdraw', () => {
        withdraw(sent);
        this.sheet.close();
      }), 'minor'));
  }
}

/**
 * @param {Route} route
 * @param {Pending[]} findings
 */
export function showCasualty({id, isScanned, isLeaving, sensorId}, findings) {
  if (id !== page?.id || store.refusal === 401) {
    page = id === null || store.refusal === 401 ? null : new Page(id);
    if (!page) byId('casualty').replaceChildren();
    else if (sensorId && mayReport()) give(page.sheet, sensorId);
    else if (isLeaving && mayReport()) leave(page.sheet);
    else page.isScanned = isScanned;
  }
  page?.show(findings.filter((each) => each.body.casualty_id === id));
}
