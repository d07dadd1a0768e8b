// The top of the page. Its height never changes, so that nothing below it moves under a finger.
import {showAlarm} from './alarm.js';
import {byId, duration, say} from './dom.js';
import {keyWords} from './keys.js';
import {pending} from './outbox.js';
import {isAudible, staysAwake} from './sound.js';
import {isLive, mayReport, silenceMs, store} from './store.js';

const GREETING_MS = 2000;  // before a page that has just opened says that it has no server
const PROMPT_MS = 1500;  // a finding that is stored this soon is not worth a word

// Why the picture cannot be vouched for, the gravest first.
export function troubles() {
  if (store.refusal === 401) return [keyWords()];
  if (!isLive()) {
    if (performance.now() < GREETING_MS) return [];
    if (!store.key) return [keyWords()];
    if (store.refusal) return ['The server is turning this phone away for a moment: too many requests.'];
    const since = store.contact ? ` for ${duration(silenceMs() / 1000)}` : '';
    return [`NO CONNECTION${since}. These are the last known colours.`];
  }
  const silent_s = store.frame.triage_silent_s;
  if (silent_s) return [`NO WORD from triage for ${duration(silent_s)}. Anyone may have got worse.`];
  return store.frame.problems ?? [];
}

function pendingWords() {
  const findings = pending();
  if (findings.some((each) => each.refusal)) return 'A finding was REFUSED: see More';
  const count = findings.filter((each) => !isLive() || Math.abs(Date.now() - each.dateMs) > PROMPT_MS).length;
  return count ? `${count} PENDING` : store.setup && !mayReport() ? 'View only' : '';
}

function titleWords() {
  const {name, exercise, closed} = store.incident ?? {};
  return [exercise && 'EXERCISE', closed && 'CLOSED', name, store.setup?.title].filter(Boolean).join(' \u00b7 ') || 'Triage';
}

export function showHeader() {
  const problems = troubles();
  const [first = store.keyNews] = problems;
  const isAlarmed = Boolean(store.setup) && showAlarm();
  // The slot holds one thing. What loses it goes into the line above.
  const isMute = !isAudible() && Boolean(store.setup);
  const displaced = [isAlarmed && problems[0], isMute && first && !isAlarmed && 'SOUND OFF: tap the page'];
  say(byId('title'), [store.incident?.exercise && displaced.some(Boolean) && 'EXERCISE', ...displaced]
    .filter(Boolean).join(' \u00b7 ') || titleWords());
  byId('status').classList.toggle('troubled', displaced.some(Boolean));
  byId('status').classList.toggle('exercise', Boolean(store.incident?.exercise));
  say(byId('pending'), pendingWords());
  say(byId('trouble'), isAlarmed ? '' : first + (problems.length > 1 ? ` (+${problems.length - 1} more)` : ''));
  byId('sound').hidden = isAlarmed || Boolean(first) || !isMute;
  const calm = staysAwake() ? 'No alarm. The sound is on, and the screen stays awake.'
    : 'No alarm. The screen may lock, and then nothing sounds: turn auto-lock off.';
  say(byId('calm'), isAlarmed || first || isMute || !isLive() ? '' : calm);
}
