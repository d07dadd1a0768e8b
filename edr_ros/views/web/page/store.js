// What the page knows, and what it keeps on the phone. The types are in lint/*.d.ts.
const LOST_MS = 3500;  // the server speaks every second

/**
 * @template {keyof Kept} Name
 * @param {Name} name
 * @returns {Kept[Name] | null}
 */
export function kept(name) {
  try {
    return JSON.parse(localStorage.getItem(name) ?? 'null');
  } catch {
    return null;
  }
}

/**
 * Returns false where the browser allows no storage, or has no room.
 * @template {keyof Kept} Name
 * @param {Name} name
 * @param {Kept[Name] | null} value
 */
export function keep(name, value) {
  try {
    if (value === null) localStorage.removeItem(name);
    else localStorage.setItem(name, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** @type {Store} */
export const store = {
  key: kept('key') ?? '',
  setup: kept('setup'),
  casualties: new Map(kept('casualties')?.map((each) => [each.casualty_id, each])),
  contact: kept('contact'),  // the server's time at the last event, and the phone's own
  heardMs: null,  // likewise on the page's clock, which cannot be set
  frame: {},
  refused: false,  // the key is wrong
  changed: () => {},
};

// For the views, which are drawn only once it is known.
export function setup() {
  if (!store.setup) throw new Error('the server has not been heard yet');
  return store.setup;
}

// The page's clock stands still while a phone sleeps, and the phone's own may be set back.
export function silenceMs() {
  if (!store.contact) return Infinity;
  const pageMs = store.heardMs === null ? 0 : performance.now() - store.heardMs;
  return Math.max(pageMs, Date.now() - store.contact.dateMs);
}

export const isLive = () => store.heardMs !== null && silenceMs() < LOST_MS;
export const serverTime = () => store.contact && store.contact.time_s + silenceMs() / 1000;
export const mayReport = () => store.setup?.role === 'report';

/** @param {number} time_s on the server's clock */
export const secondsSince = (time_s) => (serverTime() ?? time_s) - time_s;

export function byUrgency() {
  return [...store.casualties.values()].sort((one, other) => {
    const place = one.rank.findIndex((value, index) => value !== other.rank[index]);
    if (place >= 0) return Number(one.rank[place]) - Number(other.rank[place]);
    return one.casualty_id < other.casualty_id ? -1 : 1;
  });
}

export function save() {
  if (store.refused) return;
  keep('contact', store.contact);
  keep('casualties', [...store.casualties.values()]);
}
