// Builds elements. Children that are strings become text, and never markup.
import {setup} from './store.js';

/** @type {WeakMap<Element, string>} */
const drawn = new WeakMap();

/**
 * @template {keyof Elements} Id
 * @param {Id} id
 */
export const byId = (id) => /** @type {Elements[Id]} */ (document.getElementById(id));

/** @param {Children[]} children */
const nodes = (children) => children.flat().flatMap((each) => each || []);

/**
 * @template {HTMLElement | SVGElement} Made
 * @param {Made} element
 * @param {Attributes} attributes
 * @param {Children[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (value !== false && value != null) element.setAttribute(name, String(value));
  }
  element.append(...nodes(children));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Children[]} children
 */
export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} attributes
 * @param {Children[]} children
 */
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** @param {string} id */
export const linkTo = (id) => `#id=${encodeURIComponent(id)}&listed`;

/**
 * Rebuilds an element only when what it shows has changed, so that a finger on it is not lost.
 * @param {Element} element
 * @param {unknown} shown
 * @param {() => Children} build
 */
export function draw(element, shown, build) {
  const key = JSON.stringify([shown]);
  if (drawn.get(element) === key) return;
  drawn.set(element, key);
  element.replaceChildren(...nodes([build()]));
}

/**
 * @param {HTMLElement} element
 * @param {string} text
 */
export function say(element, text) {
  element.hidden = !text;
  draw(element, text, () => text);
}

/**
 * @param {Colour} colour
 * @param {number} radius
 */
export function outline(colour, radius) {
  return setup().symbols[colour].outline.map(([x, y]) => [x * radius, -y * radius]).join(' ');
}

/** @param {Colour} colour */
export const shape = (colour) => svg('svg', {class: 'shape', viewBox: '-1.2 -1.2 2.4 2.4'}, svg('polygon', {points: outline(colour, 1)}));

/**
 * @param {Category} kind
 * @param {string} text
 */
export const badge = (kind, text) => html('span', {class: `badge ${kind}`}, shape(kind === 'expectant' ? 'black' : kind), text);

/**
 * As the post's clock shows it, so that all phones and reports agree.
 * @param {number} time_s
 */
export const clockTime = (time_s) => new Date(1000 * (time_s + setup().utc_offset_s)).toISOString().slice(11, 16);

/** @param {number} seconds */
export function duration(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  if (whole < 100) return `${whole} s`;
  return whole < 6000 ? `${Math.round(whole / 60)} min` : `${(whole / 3600).toFixed(1)} h`;
}
