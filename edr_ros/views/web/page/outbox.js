// Findings stay on the phone until triage has stored them. Each has an entry of its own, so that
// two tabs cannot overwrite each other's.
import {ask, pause} from './server.js';
import {keep, kept, mayReport, serverTime, store} from './store.js';

const PREFIX = 'finding ';
const RETRY_MS = 1000;
const FINAL = [400, 409, 413, 501];  // to send it again would not help
/** @type {Map<string, Pending>} */
const unkept = new Map();  // where the browser's storage fails
/** @type {(value?: unknown) => void} */
let wake = () => {};

export const newId = () => Array.from(crypto.getRandomValues(new Uint8Array(16)),
  (byte) => byte.toString(16).padStart(2, '0')).join('');

export function pending() {
  /** @type {string[]} */
  let ids = [];
  try {
    ids = Object.keys(localStorage).filter((name) => name.startsWith(PREFIX))
      .map((name) => name.slice(PREFIX.length));
  } catch { /* there is no storage */ }
  return [...ids.flatMap((id) => kept(`${PREFIX}${id}`) ?? []), ...unkept.values()]
    .sort((one, other) => one.order - other.order);
}

export const isFragile = () => unkept.size > 0;

/** @param {Pending} entry */
function put(entry) {
  const id = entry.body.observation_id;
  if (!keep(`${PREFIX}${id}`, entry)) unkept.set(id, entry);
  store.changed();
}

/** @param {Pending} entry */
export function drop(entry) {
  keep(`${PREFIX}${entry.body.observation_id}`, null);
  unkept.delete(entry.body.observation_id);
  store.changed();
}

/**
 * Sends one that was refused again, to whichever incident is under way now.
 * @param {Pending} entry
 */
export const insist = (entry) => put({...entry, refusal: undefined, body: {...entry.body, incident_id: undefined}});

/**
 * It is dated on the server's clock, and after those that still wait.
 * @param {string} casualty_id empty for the incident itself
 * @param {Reported} fields
 * @param {string} words
 * @param {Colour | null} [colour] that it gives by itself
 * @returns {Sent}
 */
export function report(casualty_id, fields, words, colour) {
  const last = pending().at(-1);
  const now_s = serverTime();
  const body = {casualty_id, ...fields, observation_id: newId(), observer: store.observer ?? '',
    time_s: now_s && Math.max(now_s, (last?.body.time_s ?? 0) + 0.01), incident_id: store.incident?.incident_id};
  put({body, words, colour, dateMs: Date.now(), order: (last?.order ?? 0) + 1});
  wake();
  return {body, words, colour};
}

/** @param {{body: {casualty_id: string, observation_id: string}, words: string}} sent */
export function withdraw({body, words}) {
  const refused = pending().find((each) => each.refusal && each.body.observation_id === body.observation_id);
  if (refused) drop(refused);
  else report(body.casualty_id, {withdraws: body.observation_id}, `withdraw "${words}"`);
}

export async function keepSending() {
  for (;;) {
    for (const entry of pending().filter((each) => !each.refusal && mayReport() && !store.refusal)) {
      const age_s = (Date.now() - entry.dateMs) / 1000;
      const {status, data} = await ask('observations', {...entry.body, age_s});
      if (status === 200) drop(entry);
      else if (FINAL.includes(status)) put({...entry, refusal: data.error});
      else if (status !== 202) break;
    }
    await Promise.race([pause(RETRY_MS), new Promise((resolve) => { wake = resolve; })]);
  }
}
