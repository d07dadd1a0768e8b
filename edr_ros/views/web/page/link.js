// Talks to the server, and keeps its stream of changes open.
import {keep, store} from './store.js';

const PATIENCE_MS = 5000;
const SILENT_MS = 8000;  // before a stream is made anew. The page has long said that it is lost.
const LATE_S = 3;  // an event that has waited longer in the network is not current
const RETRY_MS = 1000;

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * @param {string} route
 * @param {AbortSignal} signal
 * @param {unknown} [body]
 */
function request(route, signal, body) {
  /** @type {Record<string, string>} */
  const headers = {Authorization: `Bearer ${store.key}`};
  if (body === undefined) return fetch(`api/${route}`, {headers, signal});
  headers['Content-Type'] = 'application/json';
  return fetch(`api/${route}`, {method: 'POST', headers, signal, body: JSON.stringify(body)});
}

/**
 * The status and the JSON of the answer. Without one, the status is 0.
 * @template {keyof Replies} Route
 * @param {Route} route
 * @param {Posted<Route>} [body]
 * @returns {Promise<Reply<Route>>}
 */
export async function ask(route, body, query = '') {
  const control = new AbortController();
  const timer = setTimeout(() => control.abort(), PATIENCE_MS);
  try {
    const response = await request(route + query, control.signal, body);
    return /** @type {Reply<Route>} */ ({status: response.status, data: await response.json()});
  } catch {
    return {status: 0, data: {error: 'the server cannot be reached'}};
  } finally {
    clearTimeout(timer);
  }
}

/**
 * @template {'casualty' | 'ecg'} Route
 * @param {Route} route
 * @param {string} id
 */
export const askAbout = (route, id) => ask(route, undefined, `?id=${encodeURIComponent(id)}`);

/** @param {StreamEvent} event */
function take(event) {
  const {casualties, changes, ...frame} = event;
  if (casualties) store.casualties = new Map(casualties.map((each) => [each.casualty_id, each]));
  for (const [id, fields] of Object.entries(changes ?? {})) {
    store.casualties.set(id, /** @type {Casualty} */ ({...store.casualties.get(id), ...fields}));
  }
  store.frame = frame;
  store.contact = {time_s: frame.now_s, dateMs: Date.now()};
  store.heardMs = performance.now();
  store.changed();
}

/** @param {AbortController} control */
async function follow(control) {
  let timer = setTimeout(() => control.abort(), SILENT_MS);
  let quickest = Infinity;
  let text = '';
  const response = await request('events', control.signal);
  if (!response.body) return;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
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

async function greet() {
  const {status, data} = await ask('setup');
  if (status === 401) store.refused = true;
  if (status !== 200) return false;
  if (data.version !== document.body.dataset.version && sessionStorage.reloadedFor !== data.version) {
    sessionStorage.reloadedFor = data.version;
    location.reload();
  }
  store.setup = data;
  store.refused = false;
  keep('setup', data);
  return true;
}

// Each scanned tag opens a tab, and a browser has only six connections to a server. So a hidden
// tab leaves the stream, and the alarm, to the one that was shown last.
export async function stayConnected() {
  let control = new AbortController();
  let relieved = false;
  const tabs = window.BroadcastChannel && new BroadcastChannel('tabs');
  const claim = () => {
    if (document.hidden) return;
    relieved = false;
    tabs?.postMessage('shown');
  };
  tabs?.addEventListener('message', () => {
    relieved = document.hidden;
    if (relieved) control.abort();
  });
  document.addEventListener('visibilitychange', claim);
  claim();
  for (;;) {
    control = new AbortController();
    if (!relieved && store.key && await greet()) await follow(control).catch(() => {});
    control.abort();
    await pause(relieved ? RETRY_MS / 4 : RETRY_MS);
  }
}
