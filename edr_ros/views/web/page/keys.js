// Which key this phone holds. A scanned link replaces it only with one that is at least as good.
import {ask} from './server.js';
import {forgetEveryone, keep, kept, store} from './store.js';

const RETRY_MS = 30000;  // for a key that was refused, since each try counts against this phone
let offered = kept('offered');  // from a link, and not yet tried
let refusedMs = -Infinity;

export function takeKeyFromLink() {
  const key = new URLSearchParams(location.hash.slice(1)).get('key');
  if (!key) return;
  history.replaceState(null, '', '#list');  // so that the key stays out of the address bar
  if (key !== store.key) keep('offered', offered = key);
}

export const hasOffer = () => Boolean(offered);

/** @param {string} key */
async function tryOffer(key) {
  const [theirs, ours] = [await ask('setup', undefined, '', key), store.key && await ask('setup')];
  if (![200, 401].includes(theirs.status) || (ours && ![200, 401].includes(ours.status))) return;
  const holds = ours && ours.status === 200 ? ours.data.role : null;
  if (theirs.status !== 200) {
    store.keyNews = holds ? 'That link is out of date. This phone keeps the key that it had.' : '';
    store.refusal = holds ? 0 : 401;
  } else if (holds === 'report' && theirs.data.role === 'view') {
    store.keyNews = 'That link only views. This phone keeps its key, which also reports.';
  } else {
    keep('key', store.key = key);
    refusedMs = -Infinity;
  }
  keep('offered', offered = null);
}

// Asks the server what this phone may do. Returns whether it may connect.
export async function greet() {
  const newest = kept('key');  // another tab may have scanned a new one
  if (newest && newest !== store.key) [store.key, refusedMs] = [newest, -Infinity];
  if (offered) await tryOffer(offered);
  if (!store.key || performance.now() - refusedMs < RETRY_MS) return false;
  const {status, data} = await ask('setup');
  if (status === 401) {
    refusedMs = performance.now();
    forgetEveryone();
  }
  if (status === 401 || (status === 429 && !store.refusal)) store.refusal = status;
  if (status !== 200) return false;
  if (data.version !== document.body.dataset.version && sessionStorage.reloadedFor !== data.version) {
    sessionStorage.reloadedFor = data.version;
    location.reload();
  }
  store.refusal = 0;
  keep('setup', store.setup = data);
  return true;
}

export function keyWords() {
  if (store.refusal === 401 && store.key) return "This phone's key is no longer valid. Scan a new QR code, on another phone or at the post.";
  if (!store.key) return 'This phone has no valid key. Scan the QR code on another phone, or at the post.';
  return store.setup?.role === 'report' ? "This phone has a responder's key. It views and reports."
    : "This phone has a viewer's key. It cannot report, or silence others.";
}
