// A new red sounds and vibrates until it is silenced.
import {byId, say} from './dom.js';
import {ask} from './link.js';
import {byUrgency, isLive, keep, kept, mayReport, store} from './store.js';

const PERIOD_MS = 1500;
const TONES_HZ = [988, 988, 988, 1319];
const OWN_MS = 10000;  // a red that soon follows this phone's own finding is no news here
const MAX_NAMED = 3;
const silenced = new Map(kept('silenced'));
/** @type {Map<string, number>} */
const ownUntilMs = new Map();
/** @type {AudioContext | null} */
let audio = null;

/** @param {string} id */
export const expectRed = (id) => ownUntilMs.set(id, Date.now() + OWN_MS);

function sounding() {
  return byUrgency().filter((each) => {
    if (each.alarm_s === null) return false;
    if ((ownUntilMs.get(each.casualty_id) ?? 0) > Date.now()) silenced.set(each.casualty_id, each.alarm_s);
    return silenced.get(each.casualty_id) !== each.alarm_s;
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
  const alarms = new Map(sounding().map((each) => [each.casualty_id, each.alarm_s]));
  for (const [id, alarm_s] of alarms) silenced.set(id, alarm_s);
  keep('silenced', [...silenced].filter(([id]) => store.casualties.get(id)?.alarm_s));
  if (mayReport()) ask('silence', Object.fromEntries(alarms));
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
  const names = sounding().map((each) => each.name);
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '';
  say(byId('alarm'),
    names.length ? `NEW RED: ${names.slice(0, MAX_NAMED).join(', ')}${more}\nTap to silence` : '');
  byId('sound').hidden = audio?.state === 'running' || names.length > 0;
  document.title = names.length ? 'NEW RED' : 'Triage';
}
