// The phone's speaker, vibration and screen. A browser allows none of them before the first touch.
const TONES_HZ = [988, 988, 988, 1319];
/** @type {AudioContext | null} */
let audio = null;
/** @type {WakeLockSentinel | null} */
let lock = null;

export const isAudible = () => audio?.state === 'running';
export const wasTouched = () => audio !== null;
export const staysAwake = () => Boolean(lock && !lock.released);

export function sound() {
  if (!audio) return;
  navigator.vibrate?.([300, 100, 300]);
  if (!isAudible()) return;
  for (const [index, frequency] of TONES_HZ.entries()) {
    const tone = new OscillatorNode(audio, {type: 'square', frequency});
    tone.connect(audio.destination);
    tone.start(audio.currentTime + 0.2 * index);
    tone.stop(audio.currentTime + 0.2 * index + 0.12);
  }
}

export async function testSound() {
  await audio?.resume();
  sound();
}

// Browsers offer this only over HTTPS, and end it whenever the page is hidden.
async function stayAwake() {
  if (!staysAwake()) lock = await navigator.wakeLock?.request('screen').catch(() => null) ?? null;
}

function wake() {
  // Otherwise an iPhone's mute switch silences it.
  if (navigator.audioSession) navigator.audioSession.type = 'playback';
  if (!audio) {
    audio = new AudioContext();
    audio.addEventListener('statechange', () => document.dispatchEvent(new Event('audible')));
  }
  if (!isAudible()) audio.resume();
  stayAwake();
}

export function startSound() {
  document.addEventListener('click', wake, {capture: true});
  document.addEventListener('visibilitychange', () => audio && !document.hidden && stayAwake());
}
