// This phone, and the incident itself.
import {byId, draw, html, svg} from './dom.js';
import {troubles} from './header.js';
import {keyWords} from './keys.js';
import {isFragile, report} from './outbox.js';
import {choices, press} from './press.js';
import {ask, download} from './server.js';
import {field} from './sheet.js';
import {isAudible, staysAwake, testSound} from './sound.js';
import {keep, kept, mayReport, setObserver, store} from './store.js';
import {pendingLines} from './waiting.js';

/** @type {Record<string, string>} */
const ROLES = {report: 'To view and report', view: 'To view only'};
/** @type {Record<Theme, string>} */
const THEMES = {auto: 'Auto', day: 'Day', night: 'Night'};
const DARK = matchMedia('(prefers-color-scheme: dark)');
const [nameLabel, name] = field('Your name, for the journal', {maxlength: 128});
const [incidentLabel, incidentName] = field("The incident's name", {maxlength: 80});
const problems = html('div', {class: 'stack'});
const phone = html('p');
const marks = html('div');
const managing = html('div', {class: 'stack'}, incidentLabel, marks);
const saved = html('p', {class: 'hint', role: 'status'});
const links = html('div', {id: 'links'});
const themes = html('div', {class: 'choices three'});
/** @type {'exercise' | 'closed' | null} */
let confirming = null;

/** @param {Theme} theme */
function setTheme(theme) {
  keep('theme', theme);
  document.documentElement.dataset.theme = theme === 'auto' && DARK.matches ? 'night' : theme;
  [...themes.children].forEach((each) => each.setAttribute('aria-pressed', String(each.textContent === THEMES[theme])));
}

async function share() {
  const {status, data} = await ask('links');
  links.replaceChildren(...(status !== 200 ? [data.error] : Object.entries(data).map(
    ([role, {url, size, path}]) => html('figure', {}, html('figcaption', {}, ROLES[role]),
      svg('svg', {viewBox: `0 0 ${size} ${size}`, 'shape-rendering': 'crispEdges'}, svg('path', {d: path})),
      html('p', {class: 'hint'}, url)))));
}

/** @param {Incident} incident */
function incidentButtons(incident) {
  const rename = press('Rename', () => incidentName.value.trim() && report('', {incident: {name: incidentName.value.trim()}}, 'rename the incident'), 'wide');
  const labels = {exercise: incident.exercise ? 'It is real' : 'It is an exercise', closed: incident.closed ? 'Open it again' : 'Close it'};
  const which = confirming;
  if (!which) {
    return choices(rename, press(labels.exercise, () => { confirming = 'exercise'; }), press(labels.closed, () => { confirming = 'closed'; }));
  }
  const present = [...store.casualties.values()].filter((each) => each.leave_rank).length;
  return [html('p', {class: 'notice'}, which === 'closed' && !incident.closed
    ? `A closed incident is not taken up after a restart. Still at the scene, and alive: ${present}.`
    : 'This changes it for everyone, in every view and report.'),
  choices(press('Cancel', () => { confirming = null; }, 'minor'), press(`Confirm: ${labels[which].toLowerCase()}`, () => {
    report('', {incident: {[which]: !incident[which]}}, labels[which].toLowerCase());
    confirming = null;
  }, 'main'))];
}

export function startMore() {
  themes.append(.../** @type {Theme[]} */ (Object.keys(THEMES)).map((theme) => press(THEMES[theme], () => setTheme(theme))));
  setTheme(kept('theme') ?? 'auto');
  DARK.addEventListener('change', () => setTheme(kept('theme') ?? 'auto'));
  name.addEventListener('input', () => setObserver(name.value));
  byId('naming').addEventListener('submit', (event) => {
    event.preventDefault();
    setObserver(byId('name').value);
  });
  byId('more').append(html('div', {class: 'stack'}, problems, html('h2', {}, 'This phone'), phone,
    choices(press('Test the alarm', testSound, 'wide')), nameLabel, themes,
    html('h2', {}, 'The incident'), choices(
      press('Download the report', async () => { saved.textContent = await download(); }),
      press('Links for other phones', share)), saved, links, managing));
  addEventListener('hashchange', () => {
    links.replaceChildren();
    confirming = null;
    if (location.hash !== '#more') store.keyNews = '';
  });
}

/** @param {Pending[]} findings */
export function showMore(findings) {
  const lines = [...troubles(), store.keyNews, isFragile() && 'Do not close this page: this browser cannot keep findings.'].filter(Boolean);
  draw(problems, [lines, findings], () => [...lines.map((each) => html('p', {class: 'problem'}, each)), ...pendingLines(findings, true)]);
  const words = [keyWords(), isAudible() ? 'The sound is on: test that you hear it.' : 'The sound is off.', staysAwake()
    ? 'The screen stays awake while this page shows.' : 'This page cannot keep the screen awake: turn auto-lock off.',
  'A locked phone, or one that shows another app, may not sound.'].join(' ');
  draw(phone, words, () => words);
  const {incident} = store;
  if (document.activeElement !== name) name.value = store.observer ?? '';
  if (incident) incidentName.placeholder = incident.name;
  managing.hidden = !(incident?.incident_id && mayReport());
  if (incident) draw(marks, [incident, confirming], () => incidentButtons(incident));
}
