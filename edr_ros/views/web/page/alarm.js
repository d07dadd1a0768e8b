// Sounds and vibrates for triage's alarms, until they are silenced.
import {byId, say} from './dom.js';
import {report} from './outbox.js';
import {byUrgency, isLive, keep, kept, mayReport, store} from './store.js';

const PERIOD_MS = 1500;
const TONES_HZ = [988, 988, 988, 1319];
const OWN_MS = 10000;  // a reported red that soon follows this phone's own finding is no news here
const MAX_NAMED = 3;
const muted = new Set(kept('muted'));  // on this phone, until triage has stored the silence
/** @type {Map<string, number>} */
const ownUntilMs = new Map();
/** @type {AudioContext | null} */
let audio = null;

/** @param {string} id */
export const expectRed = (id) => ownUntilMs.set(id, Date.now() + OWN_MS);

/**
 * @param {Casualty} casualty
 * @param {Alarm} alarm
 */
const keyOf = (casualty, alarm) => `${alarm.alarm_id} ${casualty.casualty_id}`;

function sounding() {
  return byUrgency().flatMap((casualty) => {
    const isOwn = (ownUntilMs.get(casualty.casualty_id) ?? 0) > Date.now();
    const alarms = (casualty.alarms ?? []).filter((each) => {
      if (isOwn && each.reported) muted.add(keyOf(casualty, each));
      if (each.silenced_s !== null) muted.delete(keyOf(casualty, each));
      return each.sounding && !muted.has(keyOf(casualty, each));
    });
    return alarms.length ? [{casualty, alarms}] : [];
  });
}

function sound() {
  if (!audio) return;  // a browser allows neither sound nor vibration before the first touch
  navigator.vibrate?.([300, 100, 300]);
  if (audio.state !== 'running') return;
  for (const [index, frequency] of TONES_HZ.entries()) {
    const tone = new OscillatorNode(audio, {type: 'square', frequency});
    tone.connect(audio.destination);
    tone.start(audio.currentTime + 0.2 * index);
    tone.stop(audio.currentTime + 0.2 * index + 0.12);
  }
}

// Someone who only views cannot silence the responders' phones.
function silence() {
  for (const {casualty, alarms} of sounding()) {
    for (const each of alarms) muted.add(keyOf(casualty, each));
    if (mayReport()) {
      report(casualty.casualty_id, {silences: alarms.map((each) => each.alarm_id)}, 'silence');
    }
  }
  keep('muted', byUrgency().flatMap((casualty) => (casualty.alarms ?? []).map(
    (each) => keyOf(casualty, each))).filter((key) => muted.has(key)));
  navigator.vibrate?.(0);
  store.changed();
}

function wake() {
  audio ??= new AudioContext();
  if (audio.state !== 'running') audio.resume();
  navigator.wakeLock?.request('screen').catch(() => {});
}

export function startAlarm() {
  document.addEventListener('click', wake, {capture: true});
  byId('alarm').addEventListener('click', silence);
  byId('test-alarm').addEventListener('click', sound);
  setInterval(() => (isLive() || !document.hidden) && sounding().length && sound(), PERIOD_MS);
}

export function showAlarm() {
  const found = sounding();
  const names = found.map((each) => each.casualty.name);
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '';
  const heading = found.every((each) => each.casualty.colour === 'red') ? 'NEW RED' : 'ALARM';
  const cause = found.length === 1 ? `${found[0].alarms[0].words}. ` : '';
  say(byId('alarm'), names.length
    ? `${heading}: ${names.slice(0, MAX_NAMED).join(', ')}${more}\n${cause}Tap to silence` : '');
  byId('sound').hidden = audio?.state === 'running' || names.length > 0;
  document.title = names.length ? heading : 'Triage';
}
