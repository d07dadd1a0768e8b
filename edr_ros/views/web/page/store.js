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

// What the page of another release saved has another form.
const isOurs = kept('setup')?.version === document.body.dataset.version;

/** @type {Store} */
export const store = {
  key: kept('key') ?? '',
  setup: isOurs ? kept('setup') : null,
  casualties: new Map((isOurs ? kept('casualties') : null)?.map((each) => [each.casualty_id, each])),
  remembered: new Set(),  // the ids of those whom only this phone still knows of
  unlisted: new Map(),
  incident: isOurs ? kept('incident') : null,
  contact: kept('contact'),  // the server's time at the last event, and the phone's own
  heardMs: null,  // likewise on the page's clock, which cannot be set
  frame: {},
  refusal: 0,  // the status with which the server has turned this phone away
  keyNews: '',
  observer: kept('observer'),  // null until the responder has been asked
  changed: () => {},
  heard: () => {},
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
export const hearsTriage = () => isLive() && Boolean(store.frame.triage_heard) && !store.frame.triage_silent_s;
export const serverTime = () => store.contact && store.contact.time_s + silenceMs() / 1000;
export const mayReport = () => store.setup?.role === 'report';

/** @param {Casualty} casualty */
export const isCurrent = (casualty) => hearsTriage() && !store.remembered.has(casualty.casualty_id);

/** @param {Casualty} casualty */
export const category = (casualty) => (casualty.expectant ? 'expectant' : casualty.colour);

/** @param {number} time_s on the server's clock */
export const secondsSince = (time_s) => (serverTime() ?? time_s) - time_s;

/** @param {string} name */
export function setObserver(name) {
  store.observer = name.trim();
  keep('observer', store.observer);
  store.changed();
}

/**
 * Without case, spaces or accents, as triage compares ids.
 * @param {string} text
 */
export const folded = (text) => text.normalize('NFKD').toLowerCase().replace(/[\s\u0300-\u036f]|\p{Cf}/gu, '');

/**
 * The casualty whom an id means: by that id, by one that was merged, or by one just like it.
 * @param {string} id
 */
export function casualtyFor(id) {
  const like = folded(id);
  return store.casualties.get(store.unlisted.get(id)?.same_as ?? id) ?? [...store.casualties.values()].find(
    (each) => [each.casualty_id, ...each.merged_ids].some((name) => folded(name) === like));
}

/**
 * The sensor's own spelling, if any that is worn or spare has this id.
 * @param {string} id
 */
export const sensorNamed = (id) => [...store.casualties.values(), ...store.unlisted.values()]
  .flatMap((each) => each.sensors).find((name) => folded(name) === folded(id));

/** @param {string} sensorId */
export const wearerOf = (sensorId) => [...store.casualties.values()].find(
  (each) => each.sensors.some((name) => folded(name) === folded(sensorId)));

/**
 * @param {Casualty[]} casualties
 * @param {(casualty: Casualty) => (number | boolean)[]} rankOf
 */
export function ranked(casualties, rankOf) {
  return casualties.sort((one, other) => {
    const [first, second] = [rankOf(one), rankOf(other)];
    const place = first.findIndex((value, index) => value !== second[index]);
    if (place >= 0) return Number(first[place]) - Number(second[place]);
    return one.casualty_id < other.casualty_id ? -1 : 1;
  });
}

export const byUrgency = () => ranked([...store.casualties.values()], (each) => each.rank);

// Not over what another tab has heard since.
export function save() {
  if (store.heardMs === null || (!isLive() && (kept('contact')?.time_s ?? 0) >= (store.contact?.time_s ?? 0))) return;
  keep('contact', store.contact);
  keep('incident', store.incident);
  keep('casualties', [...store.casualties.values()]);
}

// A phone whose key was revoked may no longer show anyone. Its unsent findings stay.
export function forgetEveryone() {
  store.casualties.clear();
  store.unlisted.clear();
  store.heardMs = store.incident = null;
  for (const name of /** @type {const} */ (['drafts', 'casualties', 'incident'])) keep(name, null);
}
