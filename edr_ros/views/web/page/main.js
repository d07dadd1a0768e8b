// Starts the page, and shows the view that its address asks for.
import {showAlarm, startAlarm} from './alarm.js';
import {showCasualty} from './casualty.js';
import {byId, duration, html, say, svg} from './dom.js';
import {ask, stayConnected} from './link.js';
import {showList, startList} from './list.js';
import {showMap, startMap} from './map.js';
import {isFragile, keepSending, pending} from './outbox.js';
import {isLive, keep, kept, save, silenceMs, store} from './store.js';

const TICK_MS = 250;
const SAVE_MS = 10000;
const GREETING_MS = 2000;  // before a page that has just opened says that it has no server
const VIEWS = ['list', 'map', 'more'];
/** @type {Record<string, string>} */
const ROLES = {report: 'To view and report', view: 'To view only'};
let scheduled = false;

function takeKey() {
  const key = new URLSearchParams(location.hash.slice(1)).get('key');
  if (!key) return;
  const replaces = store.key && store.key !== key;
  store.key = key;
  history.replaceState(null, '', '#list');  // so that the key stays out of the address bar
  if (keep('key', key) && replaces) location.reload();
}

function trouble() {
  if (!store.key || store.refused) {
    return 'This phone has no valid key. Scan the QR code of web_node, or of a phone that has one.';
  }
  if (!isLive()) {
    if (performance.now() < GREETING_MS) return '';
    const since = store.contact ? ` for ${duration(silenceMs() / 1000)}` : '';
    return `NO CONNECTION${since}. These are the last known colours.`;
  }
  const silent_s = store.frame.triage_silent_s;
  return silent_s ? `NO WORD from triage for ${duration(silent_s)}. Anyone may have got worse.` : '';
}

/** @param {Pending[]} findings */
function pendingWords(findings) {
  if (!findings.length) return '';
  const ids = [...new Set(findings.map((each) => each.body.casualty_id))].join(', ');
  if (findings.some((each) => each.refusal)) return `A finding was REFUSED: see ${ids}`;
  return `${findings.length} PENDING, for ${ids}. `
    + (isFragile() ? 'Do not close this page.' : 'Kept on this phone.');
}

function show() {
  scheduled = false;
  const id = new URLSearchParams(location.hash.slice(1)).get('id') || null;
  const view = id ? 'casualty' : VIEWS.find((each) => location.hash === `#${each}`) ?? 'list';
  const findings = pending();
  document.body.dataset.view = view;
  for (const link of document.querySelectorAll('nav a')) {
    link.toggleAttribute('aria-current', link.getAttribute('href') === `#${view}`);
  }
  say(byId('trouble'), trouble());
  // One that is stored at once need not push the buttons down.
  say(byId('pending'), pendingWords(findings.filter(
    (each) => !isLive() || Math.abs(Date.now() - each.dateMs) > 1500)));
  if (!store.setup) return;
  say(byId('title'), store.setup.title);
  showAlarm();
  showList(id, new Set(findings.map((each) => each.body.casualty_id)));
  showMap(id);
  showCasualty(id, findings);
}

async function share() {
  const {status, data} = await ask('links');
  byId('links').replaceChildren(...(status !== 200 ? [data.error] : Object.entries(data).map(
    ([role, {url, size, path}]) => html('figure', {}, html('figcaption', {}, ROLES[role]),
      svg('svg', {viewBox: `0 0 ${size} ${size}`, 'shape-rendering': 'crispEdges'}, svg('path', {d: path})),
      html('p', {class: 'hint'}, url)))));
}

store.changed = () => {
  if (!scheduled) setTimeout(show);
  scheduled = true;
};
takeKey();
byId('observer').value = kept('observer') ?? '';
byId('observer').addEventListener('input', () => keep('observer', byId('observer').value));
byId('share').addEventListener('click', share);
addEventListener('hashchange', () => {
  takeKey();
  byId('links').replaceChildren();
  show();
});
addEventListener('pagehide', save);
document.addEventListener('visibilitychange', () => (document.hidden ? save() : show()));
setInterval(store.changed, TICK_MS);
setInterval(() => isLive() && save(), SAVE_MS);
startAlarm();
startList();
startMap();
show();
stayConnected();
keepSending();
navigator.serviceWorker?.register('worker.js').catch(() => {});
