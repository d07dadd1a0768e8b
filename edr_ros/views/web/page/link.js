// Talks to the server, and keeps its stream of changes open.
import {keep, store} from './store.js';

const PATIENCE_MS = 5000;
const SILENT_MS = 8000;  // before a stream is made anew. The page has long said that it is lost.
const LATE_S = 3;  // an event that has waited longer in the network is not current
const RETRY_MS = 1000;

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

function request(route, signal, body) {
  const headers = {Authorization: `Bearer ${store.key}`};
  if (body === undefined) return fetch(`api/${route}`, {headers, signal});
  headers['Content-Type'] = 'application/json';
  return fetch(`api/${route}`, {method: 'POST', headers, signal, body: JSON.stringify(body)});
}

// The status and the JSON of the answer. Without one, the status is 0.
export async function ask(route, body) {
  const control = new AbortController();
  const timer = setTimeout(() => control.abort(), PATIENCE_MS);
  try {
    const response = await request(route, control.signal, body);
    return {status: response.status, data: await response.json()};
  } catch {
    return {status: 0, data: {error: 'the server cannot be reached'}};
  } finally {
    clearTimeout(timer);
  }
}

function take(event) {
  const {casualties, changes, ...frame} = event;
  if (casualties) store.casualties = new Map(casualties.map((each) => [each.casualty_id, each]));
  for (const [id, fields] of Object.entries(changes ?? {})) {
    store.casualties.set(id, {...store.casualties.get(id), ...fields});
  }
  store.frame = frame;
  store.contact = {time_s: frame.now_s, dateMs: Date.now()};
  store.heardMs = performance.now();
  store.changed();
}

async function follow(control) {
  let timer = setTimeout(() => control.abort(), SILENT_MS);
  let quickest = Infinity;
  let text = '';
  const response = await request('events', control.signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    clearTimeout(timer);
    timer = setTimeout(() => control.abort(), SILENT_MS);
    const events = (text + part.value).split('\n\n');
    text = events.pop();
    for (const lines of events) {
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
  Object.assign(store, {setup: data, refused: false});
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
