// Which part of the ground the map shows, and the drags, pinches and taps that change it.
import {byId} from './dom.js';
import {store} from './store.js';

const MARGIN_PX = 44;
const LEAST_SPAN_M = 10;
const DRAG_PX = 8;
const ZOOM = 1.6;
const PX_PER_M = [1e-4, 400];
const AIM_MS = 3000;  // for this long after a touch, it does not fit itself anew

/** @typedef {{x: number, y: number}} Point */

export const view = {x: 0, y: 0, pxPerM: 20, width: 0, height: 0, isFitted: false, isMoved: false};
let touchedMs = -Infinity;

/** @param {Point} metres */
export const pixels = ({x, y}) => ({x: Math.round(view.width / 2 + (x - view.x) * view.pxPerM),
  y: Math.round(view.height / 2 - (y - view.y) * view.pxPerM)});

/** @param {Point} at in pixels */
export const metres = ({x, y}) => ({x: view.x + (x - view.width / 2) / view.pxPerM, y: view.y - (y - view.height / 2) / view.pxPerM});

/** @param {Point} at in pixels */
export const isInSight = ({x, y}) => x > 0 && x < view.width && y > 0 && y < view.height;

/**
 * Until the responder moves it, it takes in whoever would be out of sight, and otherwise stays.
 * @param {Point[]} points
 */
export function follow(points) {
  const {width, height} = byId('ground').getBoundingClientRect();
  const isResized = width !== view.width || height !== view.height;
  Object.assign(view, {width, height});
  const wantsFit = isResized || !points.every((each) => isInSight(pixels(each)));
  if (!points.length || (view.isFitted && (view.isMoved || !wantsFit || performance.now() - touchedMs < AIM_MS))) return;
  const [[left, right], [low, high]] = [points.map(({x}) => x), points.map(({y}) => y)].map(
    (values) => [Math.min(...values), Math.max(...values)]);
  Object.assign(view, {x: (left + right) / 2, y: (low + high) / 2, isFitted: true, isMoved: false, pxPerM: Math.max(1e-9, Math.min(
    (width - 2 * MARGIN_PX) / Math.max(LEAST_SPAN_M, right - left), (height - 2 * MARGIN_PX) / Math.max(LEAST_SPAN_M, high - low)))});
}

/**
 * Scales it, and puts the ground that was at one pixel at another.
 * @param {number} factor
 * @param {Point} from
 */
export function change(factor, from = {x: view.width / 2, y: view.height / 2}, to = from) {
  const held = metres(from);
  view.pxPerM = Math.min(PX_PER_M[1], Math.max(PX_PER_M[0], view.pxPerM * factor));
  const now = metres(to);
  Object.assign(view, {x: view.x + held.x - now.x, y: view.y + held.y - now.y, isMoved: true, isFitted: true});
  store.changed();
}

/** @param {MouseEvent} event */
function placeOf(event) {
  const {left, top} = byId('ground').getBoundingClientRect();
  return {x: event.clientX - left, y: event.clientY - top};
}

/** @param {Point[]} fingers */
function grip([one, other = one]) {
  return {x: (one.x + other.x) / 2, y: (one.y + other.y) / 2, apart: Math.hypot(one.x - other.x, one.y - other.y)};
}

/** @param {(at: Point) => void} tap */
export function startGestures(tap) {
  const ground = byId('ground');
  /** @type {Map<number, Point>} */
  const fingers = new Map();
  let isDragged = false;
  byId('closer').addEventListener('click', () => change(ZOOM));
  byId('further').addEventListener('click', () => change(1 / ZOOM));
  byId('fit').addEventListener('click', () => {
    view.isFitted = false;
    store.changed();
  });
  ground.addEventListener('wheel', (event) => {
    event.preventDefault();
    change(ZOOM ** (-Math.sign(event.deltaY) / 2), placeOf(event));
  }, {passive: false});
  ground.addEventListener('pointerdown', (event) => {
    if (event.isPrimary) fingers.clear();
    fingers.set(event.pointerId, placeOf(event));
    [isDragged, touchedMs] = [fingers.size > 1, performance.now()];
    ground.setPointerCapture(event.pointerId);  // the markers are drawn anew under the finger
  });
  ground.addEventListener('pointermove', (event) => {
    const [from, to] = [fingers.get(event.pointerId), placeOf(event)];
    if (!from || (!isDragged && Math.hypot(to.x - from.x, to.y - from.y) < DRAG_PX)) return;
    isDragged = true;
    const before = grip([...fingers.values()]);
    const after = grip([...fingers.set(event.pointerId, to).values()]);
    change(before.apart && after.apart ? after.apart / before.apart : 1, before, after);
  });
  for (const name of /** @type {const} */ (['pointerup', 'pointercancel'])) {
    ground.addEventListener(name, (event) => fingers.delete(event.pointerId));
  }
  ground.addEventListener('click', (event) => isDragged || tap(placeOf(event)));
}
