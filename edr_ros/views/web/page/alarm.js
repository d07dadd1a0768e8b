// Sounds triage's alarms, until they are silenced.
import {byId, draw, html, linkTo} from './dom.js';
import {report} from './outbox.js';
import {sound, wasTouched} from './sound.js';
import {byUrgency, isLive, keep, kept, mayReport, store} from './store.js';

const PERIOD_MS = 1500;
const READ_MS = 700;  // an alarm that has been shown for less is not silenced by a tap
const OWN_S = 0.06;  // an alarm's onset is the time of the finding that raised it, to a tenth of a second
const MAX_NAMED = 3;
const MAX_OWN = 50;
/** @type {Set<string>} */
const muted = new Set();  // on this phone, until triage has stored the silence
/** @type {Map<string, number>} */
let shownMs = new Map();
let soundedMs = -Infinity;
let maySilence = false;

/**
 * The alarm that this phone's own finding raises is no news here. Any other is.
 * @param {Observation} body
 */
export function noteOwn({casualty_id, time_s}) {
  keep('own', [...(kept('own') ?? []).slice(-MAX_OWN), [casualty_id, time_s ?? 0]]);
}

/**
 * @param {Casualty} casualty
 * @param {Alarm} alarm
 */
const keyOf = (casualty, alarm) => `${alarm.alarm_id} ${casualty.casualty_id}`;

function sounding() {
  const own = kept('own') ?? [];
  for (const key of kept('muted') ?? []) muted.add(key);  // as in another tab
  return byUrgency().flatMap((casualty) => {
    const alarms = casualty.alarms.filter((each) => each.sounding && !muted.has(keyOf(casualty, each))
      && !(each.reported && own.some(
        ([id, time_s]) => id === casualty.casualty_id && Math.abs(time_s - each.onset_s) < OWN_S)));
    return alarms.length ? [{casualty, alarms}] : [];
  });
}

function soundIfDue() {
  if (performance.now() - soundedMs < PERIOD_MS || (document.hidden && !isLive()) || !sounding().length) return;
  soundedMs = performance.now();
  sound();
}

// Someone who only views cannot silence the responders' phones.
function silence() {
  if (!maySilence) return;  // this first touch only turns the sound on
  for (const {casualty, alarms} of sounding()) {
    const seen = alarms.filter((each) => performance.now() - (shownMs.get(keyOf(casualty, each)) ?? Infinity) > READ_MS);
    for (const each of seen) muted.add(keyOf(casualty, each));
    if (seen.length && mayReport()) report(casualty.casualty_id, {silences: seen.map((each) => each.alarm_id)}, 'silence');
  }
  keep('muted', byUrgency().flatMap((casualty) => casualty.alarms.map(
    (each) => keyOf(casualty, each))).filter((key) => muted.has(key)));
  navigator.vibrate?.(0);
  store.changed();
}

export function startAlarm() {
  byId('silence').addEventListener('click', silence);
  store.heard = soundIfDue;  // since a browser slows the timers of a hidden tab
  setInterval(soundIfDue, PERIOD_MS / 6);
}

// Returns whether any is sounding.
export function showAlarm() {
  const found = sounding();
  const keys = found.flatMap(({casualty, alarms}) => alarms.map((each) => keyOf(casualty, each)));
  if (maySilence !== wasTouched()) shownMs.clear();
  maySilence = wasTouched();
  shownMs = new Map(keys.map((key) => [key, shownMs.get(key) ?? performance.now()]));
  byId('alarm').hidden = !found.length;
  document.title = found.length ? 'ALARM' : 'Triage';
  if (!found.length) return false;
  const [{casualty, alarms}] = found;
  const names = found.slice(0, MAX_NAMED).map((each) => each.casualty.name).join(', ')
    + (found.length > MAX_NAMED ? ', \u2026' : '');
  const reds = found.filter((each) => each.casualty.colour === 'red').length;
  const heading = (found.length > 1 ? `${found.length} ` : '') + (reds === found.length ? 'NEW RED' : reds ? 'ALARMS' : 'URGENT');
  const cause = found.length > 1 ? `${casualty.name}: ${alarms[0].words}` : alarms[0].words;
  byId('alarmed').setAttribute('href', linkTo(casualty.casualty_id));
  draw(byId('alarmed'), [heading, names, cause], () => [html('b', {}, `${heading}: ${names}`), html('span', {}, cause)]);
  draw(byId('silence'), maySilence, () => (maySilence ? 'Silence' : 'Sound on'));
  return true;
}
