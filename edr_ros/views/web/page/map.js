// The scene from above, with x to the right and y up.
import {byId, draw, linkTo, outline, rgb, svg} from './dom.js';
import {byUrgency, isLive, setup, store} from './store.js';

/** @typedef {{x: number, y: number, pxPerM: number}} View */
/**
 * @typedef {{id: string, at: number[], colour: Colour, name: string, flagged: boolean,
 *   hollow: boolean, labelled: boolean, selected: boolean}} Marker
 */

const MARGIN_PX = 48;
const FOOT_PX = 60;  // for the scale and the buttons
const LEAST_SPAN_M = 10;
const CROWD = 40;  // beyond this many in sight, only the urgent have labels
const DRAG_PX = 8;
/** @type {View | null} */
let view = null;  // the centre and the scale as drawn
let moved = false;  // by the user, after which it no longer fits everyone

/**
 * @param {Position[]} points
 * @param {number} width
 * @param {number} height
 * @returns {View}
 */
function fitted(points, width, height) {
  /** @param {number[]} values */
  const middle = (values) => (Math.min(...values) + Math.max(...values)) / 2;
  /** @param {number[]} values */
  const span = (values) => Math.max(LEAST_SPAN_M, Math.max(...values) - Math.min(...values));
  const xs = points.length ? points.map(({x}) => x) : [0];
  const ys = points.length ? points.map(({y}) => y) : [0];
  return {x: middle(xs), y: middle(ys), pxPerM: Math.max(1e-9, Math.min(
    (width - 2 * MARGIN_PX) / span(xs), (height - 2 * MARGIN_PX) / span(ys)))};
}

/**
 * @param {number} pxPerM
 * @param {number} height
 */
function scaleBar(pxPerM, height) {
  const decade = 10 ** Math.floor(Math.log10(120 / pxPerM));
  const metres = [5, 2].map((step) => step * decade).find((each) => each * pxPerM <= 120) ?? decade;
  const length = metres * pxPerM;
  return svg('g', {transform: `translate(16 ${height - 14})`},
    svg('path', {d: `M0 -8V0H${length}V-8`, fill: 'none', stroke: '#000', 'stroke-width': 3}),
    svg('text', {x: length / 2, y: -10}, `${Number(metres.toPrecision(1))} m`));
}

/**
 * @param {Marker} marker
 * @param {number} radius
 */
function marker({id, at, colour, name, flagged, hollow, labelled, selected}, radius) {
  const fill = rgb(setup().symbols[colour].fill);
  return svg('a', {href: linkTo(id), 'aria-label': `${name}, ${colour}`, transform: `translate(${at})`},
    svg('circle', {r: 1.7 * radius, fill: selected ? '#dbe9ff' : 'transparent',
      stroke: flagged ? '#0086c3' : 'none', 'stroke-width': radius / 4}),
    svg('polygon', {points: outline(colour, radius), fill, stroke: '#000', 'stroke-width': 2}),
    hollow && svg('polygon', {points: outline(colour, radius / 2), fill: '#fff', stroke: '#000'}),
    labelled && svg('text', {y: (flagged ? 1.7 : 1) * radius + 17}, name.length > 12 ? `\u2026${name.slice(-10)}` : name));
}

/** @param {{at: number[], yaw_rad: number}} robot */
function robotMarker({at, yaw_rad}) {
  return svg('g', {transform: `translate(${at})`, 'pointer-events': 'none'},
    svg('polygon', {points: '18,0 -12,12 -5,0 -12,-12', fill: '#0b3d91', stroke: '#fff',
      'stroke-width': 2, transform: `rotate(${-yaw_rad * 180 / Math.PI})`}),
    svg('text', {y: 28, fill: '#0b3d91', 'font-size': 13}, 'Robot'));
}

/**
 * @param {Casualty} casualty
 * @returns {casualty is Casualty & {position: Position}}
 */
const hasPosition = (casualty) => Boolean(casualty.position);

/** @param {string | null} selectedId */
export function showMap(selectedId) {
  const ground = byId('ground');
  const {width, height} = ground.getBoundingClientRect();
  if (!width) return;
  const robot = isLive() ? store.frame.robot : null;
  const present = byUrgency().filter((each) => !each.discharged);
  const frame = robot && present.some((each) => each.position?.frame_id === robot.frame_id)
    ? robot.frame_id : (present.find((each) => each.position)?.position ?? robot)?.frame_id;
  const placed = present.filter(hasPosition).filter((each) => each.position.frame_id === frame);
  const shownRobot = robot && robot.frame_id === frame ? robot : null;
  if (!view || !moved) {
    view = fitted([...placed.map((each) => each.position), shownRobot].filter((each) => each !== null),
      width, height - FOOT_PX);
  }
  const {pxPerM, ...centre} = view;
  /** @param {Position} position */
  const pixels = ({x, y}) => [Math.round(width / 2 + (x - centre.x) * pxPerM),
    Math.round((height - FOOT_PX) / 2 - (y - centre.y) * pxPerM)];
  const inSight = placed.filter((each) => {
    const [x, y] = pixels(each.position);
    return x > 0 && x < width && y > 0 && y < height;
  });
  const crowded = inSight.length > CROWD;
  const markers = inSight.reverse().map((each) => ({  // the most urgent are drawn on top
    id: each.casualty_id, at: pixels(each.position), colour: each.colour, name: each.name,
    flagged: each.needs_attention && each.attention !== 'technical',
    hollow: each.stale || !isLive(),
    selected: each.casualty_id === selectedId,
    labelled: !crowded || each.colour === 'red' || each.casualty_id === selectedId}));
  const robotAt = shownRobot && {at: pixels(shownRobot), yaw_rad: shownRobot.yaw_rad};
  draw(ground, [markers, robotAt, pxPerM, height], () => [
    robotAt && robotMarker(robotAt), ...markers.map((each) => marker(each, crowded ? 8 : 13)),
    scaleBar(pxPerM, height)]);

  const missing = present.filter((each) => !each.position || each.position.frame_id !== frame);
  const reds = missing.filter((each) => each.colour === 'red').length;
  byId('unplaced').textContent = [
    missing.length && `${missing.length} not on the map${reds ? `, ${reds} of them RED` : ''}.`,
    !shownRobot && "The robot's place is unknown."].filter(Boolean).join(' ');
}

export function startMap() {
  /** @param {((drawn: View) => Partial<View>) | null} move or null, to fit everyone again */
  const change = (move) => {
    if (!view) return;  // nothing is drawn before the server has been heard
    moved = Boolean(move);
    view = {...view, ...move?.(view)};
    store.changed();
  };
  byId('closer').addEventListener('click', () => change(({pxPerM}) => ({pxPerM: pxPerM * 1.6})));
  byId('further').addEventListener('click', () => change(({pxPerM}) => ({pxPerM: pxPerM / 1.6})));
  byId('fit').addEventListener('click', () => change(null));
  const ground = byId('ground');
  /** @type {View & {event: PointerEvent} | null} */
  let grip = null;
  ground.addEventListener('pointerdown', (event) => { grip = view && {...view, event}; });
  ground.addEventListener('pointermove', (event) => {
    if (!grip || !event.buttons) return;
    const right = event.clientX - grip.event.clientX;
    const down = event.clientY - grip.event.clientY;
    if (Math.hypot(right, down) < DRAG_PX) return;
    ground.setPointerCapture(event.pointerId);  // so that letting go opens nobody
    const {x, y} = grip;
    change(({pxPerM}) => ({x: x - right / pxPerM, y: y + down / pxPerM}));
  });
}
