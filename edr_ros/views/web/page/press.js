// Buttons for a gloved finger. A second touch that comes too soon is the same press, and must not
// answer whatever has appeared under it.
import {html} from './dom.js';
import {store} from './store.js';

const BOUNCE_MS = 300;
const SAME_SPOT_MS = 900;
const SAME_SPOT_PX = 36;
let last = {timeStamp: -Infinity, clientX: 0, clientY: 0};

/** @param {MouseEvent} event */
function isRepeat(event) {
  const isNear = Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY) < SAME_SPOT_PX;
  return event.detail > 0 && event.timeStamp - last.timeStamp < (isNear ? SAME_SPOT_MS : BOUNCE_MS);
}

// It covers links too: a double tap on a row must not answer that casualty's first question.
export function startGuard() {
  document.querySelector('main')?.addEventListener('click', (event) => {
    if (!(event.target instanceof Element) || !event.target.closest('a, button, #ground')
      || event.target.closest('#finder, #map-tools')) return;
    if (!isRepeat(event)) {
      last = event;
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }, {capture: true});
}

/**
 * @param {Children} label
 * @param {() => void} act
 */
export const press = (label, act, kind = '') => html('button', {type: 'button', class: kind, click: () => {
  act();
  store.changed();
}}, label);

/** @param {Children[]} buttons */
export const choices = (...buttons) => html('div', {class: 'choices'}, ...buttons);
