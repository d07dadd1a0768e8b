// The scene from above, with x to the right and y up.
import {row} from './card.js';
import {byId, draw, html, linkTo, outline, svg} from './dom.js';
import {found} from './finder.js';
import {change, follow, isInSight, metres, pixels, startGestures, view} from './map_view.js';
import {report, withdraw} from './outbox.js';
import {choices, press} from './press.js';
import {category, isCurrent, isLive, mayReport, store} from './store.js';

/** @typedef {import('./map_view.js').Point} Point */
/** @typedef {{at: Point, members: Casualty[]}} Spot those who lie too near to tell apart, the most urgent first */

const RADIUS_PX = 11;
const APART_PX = 26;  // markers that are nearer than this become one, with a count
const FINGER_PX = 30;
const EDGE_PX = 20;
const LETTER_PX = 10;
const LABEL_PX = [23, -25];  // below the marker, or else above it
/** @type {Spot[]} */
let spots = [];
/** @type {Spot[]} */
let pointers = [];  // at the edge, toward reds that are out of sight
/** @type {Casualty[]} */
let missing = [];
let frame = 'map';
/** @type {string | null} */
let placingId = null;

/**
 * @param {Point} one
 * @param {Point} other
 */
const apart = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);

/** @param {{at: Point, casualty: Casualty}[]} placed the most urgent first */
function gathered(placed) {
  /** @type {Spot[]} */
  const made = [];
  for (const {at, casualty} of placed) {
    const near = made.find((spot) => apart(spot.at, at) < APART_PX);
    if (near) near.members.push(casualty);
    else made.push({at, members: [casualty]});
  }
  return made;
}

/**
 * A name is written only where it covers no marker and no more urgent name.
 * @param {string | null} selectedId
 */
function markers(selectedId) {
  const scale = {x: 72, y: view.height - 20, half: 60};
  const taken = [scale, ...spots.map(({at}) => ({...at, half: RADIUS_PX}))];
  return spots.map(({at, members}) => {
    const [first] = members;
    const name = first.name.length > 12 ? `\u2026${first.name.slice(-10)}` : first.name;
    const box = LABEL_PX.map((down) => ({x: at.x, y: at.y + down, half: name.length * LETTER_PX / 2})).find(
      ({x, y, half}) => !taken.some((each) => Math.abs(each.y - y) < 18 && Math.abs(each.x - x) < each.half + half));
    if (box) taken.push(box);
    return {at, kind: category(first), colour: first.colour, count: members.length, name: box ? name : '', down: (box?.y ?? 0) - at.y,
      label: members.map((each) => `${each.name}, ${each.colour}`).join('; '),
      flagged: members.some((each) => each.attention && each.attention !== 'technical'),
      hollow: first.stale || !isCurrent(first), selected: members.some((each) => each.casualty_id === selectedId)};
  }).reverse();
}

/** @param {ReturnType<typeof markers>[number]} marker */
function drawMarker({at, kind, colour, count, name, down, label, flagged, hollow, selected}) {
  return svg('g', {'aria-label': label, class: `marker ${kind}`, transform: `translate(${at.x} ${at.y})`},
    (flagged || selected) && svg('circle', {r: 1.55 * RADIUS_PX, class: `${flagged ? 'ring' : ''} ${selected ? 'selected' : ''}`}),
    svg('polygon', {points: outline(colour, RADIUS_PX)}),
    hollow && svg('polygon', {points: outline(colour, RADIUS_PX / 2), class: 'hollow'}),
    name && svg('text', {y: down + 5}, name),
    count > 1 && [svg('circle', {cx: 12, cy: -11, r: 9, class: 'count'}), svg('text', {x: 12, y: -7, class: 'count'}, String(count))]);
}

/** @param {Spot} pointer */
function drawPointer({at, members}) {
  const degrees = Math.atan2(at.y - view.height / 2, at.x - view.width / 2) * 180 / Math.PI;
  return svg('g', {class: 'pointer', 'aria-label': `${members.length} red out of sight`, transform: `translate(${at.x} ${at.y})`},
    svg('path', {d: 'M19 0L6 -11A12.5 12.5 0 1 0 6 11Z', transform: `rotate(${degrees})`}), svg('text', {y: 5}, String(members.length)));
}

/** @param {Point & {name: string, yaw_rad: number}} robot */
function drawRobot({x, y, yaw_rad, name}) {
  return svg('g', {class: 'robot', transform: `translate(${x} ${y})`},
    svg('polygon', {points: '16,0 -11,11 -5,0 -11,-11', transform: `rotate(${-yaw_rad * 180 / Math.PI})`}),
    svg('text', {y: -16}, name || 'Robot'));
}

function drawScale() {
  const decade = 10 ** Math.floor(Math.log10(120 / view.pxPerM));
  const length_m = [5, 2].map((step) => step * decade).find((each) => each * view.pxPerM <= 120) ?? decade;
  const length = length_m * view.pxPerM;
  return svg('g', {class: 'scale', transform: `translate(12 ${view.height - 10})`},
    svg('path', {d: `M0 -6V0H${length}V-6`}), svg('text', {x: length / 2, y: -7}, `${Number(length_m.toPrecision(1))} m`));
}

/** @param {Point} at */
function atEdge({x, y}) {
  const [across, down] = [x - view.width / 2, y - view.height / 2];
  const share = Math.min((view.width / 2 - EDGE_PX) / Math.abs(across), (view.height / 2 - EDGE_PX) / Math.abs(down));
  return {x: Math.round(view.width / 2 + across * share), y: Math.round(view.height / 2 + down * share)};
}

/**
 * @param {string} title
 * @param {Children[]} content
 */
function offer(title, ...content) {
  byId('chooser').hidden = false;
  byId('chooser').replaceChildren(html('div', {class: 'chooser-head'}, html('h2', {}, title), press('Close', () => {
    byId('chooser').hidden = true;
    if (placingId) location.hash = linkTo(placingId);
  }, 'minor')), html('div', {class: 'chooser-body'}, ...content));
}

/**
 * @param {string} id
 * @param {Point} at
 */
function placeAt(id, at) {
  const {x, y} = metres(at);
  const sent = report(id, {position: {x: Number(x.toFixed(2)), y: Number(y.toFixed(2)), z: 0, frame_id: frame}}, 'placed on the map');
  history.replaceState(null, '', '#map');
  placingId = null;
  offer(`${id} is placed`, html('div', {class: 'padded'}, choices(press('Undo', () => {
    withdraw(sent);
    byId('chooser').hidden = true;
  }), html('a', {class: 'button', href: linkTo(id)}, `Back to ${id}`))));
}

/**
 * Where a finger covers several, it asks which was meant.
 * @param {Point} at
 */
function tap(at) {
  if (placingId) {
    placeAt(placingId, at);
    return;
  }
  byId('chooser').hidden = true;
  const far = pointers.find((each) => apart(each.at, at) < FINGER_PX)?.members[0].position;
  const near = spots.filter((each) => apart(each.at, at) < FINGER_PX).flatMap((each) => each.members);
  if (far) change(1, pixels(far), {x: view.width / 2, y: view.height / 2});
  else if (near.length === 1) location.hash = linkTo(near[0].casualty_id);
  else if (near.length) offer(`${near.length} are here`, html('ol', {class: 'rows'}, near.map((each) => row(each))));
}

export function startMap() {
  startGestures(tap);
  byId('unplaced').addEventListener('click', () => offer('Not on the map', html('ol', {class: 'rows'}, missing.map((each) => row(each)))));
  addEventListener('hashchange', () => { byId('chooser').hidden = true; });
}

/** @param {Route} route */
export function showMap({id: selectedId, placing}) {
  if (placing !== placingId && mayReport()) {
    placingId = placing;
    if (placing) offer(`Tap where ${placing} is`);
  }
  if (!byId('ground').getBoundingClientRect().width) return;
  const robots = isLive() ? store.frame.robots ?? [] : [];
  const everyone = [...store.casualties.values()].flatMap((each) => (!each.discharged && each.position) || []);
  // That of a robot, if anyone is in it.
  frame = (robots.find((robot) => everyone.some((each) => each.frame_id === robot.frame_id)) ?? everyone[0] ?? robots[0])?.frame_id ?? 'map';
  const shownRobots = robots.filter((each) => each.frame_id === frame);
  follow([...everyone.filter((each) => each.frame_id === frame), ...shownRobots]);
  const present = found().filter((each) => !each.discharged);
  const placed = present.flatMap((casualty) => (casualty.position?.frame_id === frame ? [{at: pixels(casualty.position), casualty}] : []));
  spots = gathered(placed.filter(({at}) => isInSight(at)));
  pointers = gathered(placed.filter(({at, casualty}) => !isInSight(at) && casualty.colour === 'red')
    .map(({at, casualty}) => ({at: atEdge(at), casualty})));
  const shown = markers(selectedId ?? placingId);
  const robotsAt = shownRobots.map((each) => ({...each, ...pixels(each)}));
  draw(byId('ground'), [shown, pointers.map(({at, members}) => [at, members.length]), robotsAt, view], () => [
    drawScale(), ...robotsAt.map(drawRobot), ...shown.map(drawMarker), ...pointers.map(drawPointer)]);

  missing = present.filter((each) => each.position?.frame_id !== frame && !each.departure);
  const reds = missing.filter((each) => each.colour === 'red').length;
  const words = missing.length ? `${missing.length} not on the map${reds ? `, ${reds} RED` : ''}` : 'All are on the map';
  draw(byId('unplaced'), words, () => words);
  byId('unplaced').toggleAttribute('disabled', !missing.length);
  byId('unplaced').classList.toggle('danger', reds > 0);
}
