// Keeps the server's stream of changes open.
import {greet, hasOffer} from './keys.js';
import {pause, request} from './server.js';
import {isAudible} from './sound.js';
import {store} from './store.js';

const SILENT_MS = 8000;  // before a stream is made anew. The page has long said that it is lost.
const LATE_S = 3;  // an event that has waited longer in the network is not current
const RETRY_MS = 1000;
const ROUND_MS = 10000;  // by when a triage that is heard has told of everyone
let triageMs = 0;  // when this stream last had no word of triage

/**
 * A server that has just started, or cannot reach triage, does not know everyone. So those whom it
 * leaves out stay as they last were, unless another incident has begun.
 * @param {StreamEvent} event
 */
function take(event) {
  const {casualties, changes, unlisted, incident, ...frame} = event;
  if (casualties) {
    store.remembered = new Set(store.casualties.keys());
    store.unlisted.clear();
  }
  if (casualties || !frame.triage_heard || frame.triage_silent_s || incident.local) triageMs = performance.now();
  const isAnother = incident.incident_id && incident.incident_id !== store.incident?.incident_id;
  if (isAnother || performance.now() - triageMs > ROUND_MS) {
    for (const id of store.remembered) store.casualties.delete(id);
    store.remembered.clear();
  }
  if (frame.triage_heard) store.incident = incident;
  for (const [id, fields] of [...Object.entries(changes ?? {}),
    ...(casualties ?? []).map((each) => /** @type {const} */ ([each.casualty_id, each]))]) {
    store.casualties.set(id, /** @type {Casualty} */ ({...store.casualties.get(id), ...fields}));
    store.remembered.delete(id);
    store.unlisted.delete(id);
  }
  for (const [id, record] of Object.entries(unlisted ?? {})) {
    store.casualties.delete(id);
    store.unlisted.set(id, record);
  }
  store.frame = frame;
  store.contact = {time_s: frame.now_s, dateMs: Date.now()};
  store.heardMs = performance.now();
  store.heard();
  store.changed();
}

/** @param {AbortController} control */
async function follow(control) {
  let timer = setTimeout(() => control.abort(), SILENT_MS);
  let quickest = Infinity;
  let text = '';
  const response = await request('events', control.signal);
  if (!response.ok || !response.body) return;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let part = await reader.read(); !part.done && !hasOffer(); part = await reader.read()) {
    clearTimeout(timer);
    timer = setTimeout(() => control.abort(), SILENT_MS);
    const events = (text + part.value).split('\n\n');
    text = events.pop() ?? '';
    for (const lines of events) {
      /** @type {StreamEvent} */
      const event = JSON.parse(lines.slice(lines.indexOf('data: ') + 6));
      const transit = Date.now() / 1000 - event.steady_s;
      quickest = Math.min(quickest, transit);
      if (transit - quickest > LATE_S) return;
      take(event);
    }
  }
}

// Each scanned tag opens a tab, and a browser has only six connections to a server. So a hidden tab
// leaves the stream to the one that is shown. But a new tab cannot sound until it is touched, so a
// tab that can sound goes on until then.
export async function stayConnected() {
  let control = new AbortController();
  let relieved = false;
  const tabs = window.BroadcastChannel && new BroadcastChannel('tabs');
  const claim = () => {
    if (document.hidden) return;
    relieved = false;
    tabs?.postMessage(isAudible() ? 'audible' : 'shown');
  };
  tabs?.addEventListener('message', ({data}) => {
    relieved = document.hidden && (relieved || data === 'audible' || !isAudible());
    if (relieved) control.abort();
  });
  document.addEventListener('visibilitychange', claim);
  document.addEventListener('audible', claim);
  claim();
  for (;;) {
    control = new AbortController();
    if (!relieved && await greet()) await follow(control).catch(() => {});
    control.abort();
    await pause(relieved || !store.key ? RETRY_MS / 4 : RETRY_MS * (store.refusal === 429 ? 5 : 1));
  }
}
