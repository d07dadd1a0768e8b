// Requests to the server.
import {store} from './store.js';

const PATIENCE_MS = 5000;

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * @param {string} route
 * @param {AbortSignal | null} signal
 * @param {unknown} [body]
 */
export function request(route, signal, body, key = store.key) {
  /** @type {Record<string, string>} */
  const headers = {Authorization: `Bearer ${key}`};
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
export async function ask(route, body, query = '', key = store.key) {
  const control = new AbortController();
  const timer = setTimeout(() => control.abort(), PATIENCE_MS);
  try {
    const response = await request(route + query, control.signal, body, key);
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

/**
 * Saves the report, or one casualty's card, as a file. Returns what to tell the responder.
 * @param {string} [id]
 */
export async function download(id) {
  try {
    const response = await request(id ? `report?id=${encodeURIComponent(id)}` : 'report', null);
    if (!response.ok) return `Not saved: ${(await response.json()).error}.`;
    const link = document.createElement('a');
    link.href = URL.createObjectURL(await response.blob());
    link.download = `${id ? `card ${id}` : 'report'}.html`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    return "Saved among this device's downloads.";
  } catch {
    return 'Not saved: the server cannot be reached.';
  }
}
