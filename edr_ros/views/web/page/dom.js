// Builds elements. Children that are strings become text, and never markup.
import {store} from './store.js';

export const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (name === 'style') Object.assign(element.style, value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
export const button = (label, click, kind = '') => html('button', {click, class: kind}, label);
export const rgb = (channels) => `rgb(${channels})`;
export const linkTo = (id) => `#id=${encodeURIComponent(id)}`;

// Rebuilds an element only when what it shows has changed, so that a finger on it is not lost.
export function draw(element, shown, build) {
  const key = JSON.stringify(shown);
  if (element.shown === key) return;
  element.shown = key;
  element.replaceChildren(...[build()].flat().filter(Boolean));
}

export function say(element, text) {
  element.hidden = !text;
  draw(element, text, () => text);
}

export function outline(colour, radius) {
  return store.setup.symbols[colour].outline.map(([x, y]) => [x * radius, -y * radius]).join(' ');
}

export function badge(colour, text) {
  const symbol = store.setup.symbols[colour];
  return html('span', {class: 'badge', style: {background: rgb(symbol.fill), color: rgb(symbol.ink)}},
    svg('svg', {viewBox: '-1.2 -1.2 2.4 2.4'}, svg('polygon', {points: outline(colour, 1)})), text);
}

export function duration(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  if (whole < 100) return `${whole} s`;
  return whole < 6000 ? `${Math.round(whole / 60)} min` : `${(whole / 3600).toFixed(1)} h`;
}
