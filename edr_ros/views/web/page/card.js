// One casualty in a few lines, for the list and for their own page.
import {badge, draw, duration, html} from './dom.js';
import {isLive, secondsSince, setup} from './store.js';

const ATTENTION = {urgent: 'Urgent', check: 'Needs attention', technical: 'The patch needs attention'};

/** @param {number | null} time_s */
const ago = (time_s) => (time_s === null ? '?' : duration(secondsSince(time_s)));

/**
 * @param {number | null} value
 * @param {string} unit
 */
const rate = (value, unit) => [value === null ? '\u2013' : String(Math.round(value)), unit];

/**
 * A rate just over a limit must not round down to it.
 * @param {Casualty} casualty
 */
function breaths(casualty) {
  const value = casualty.breaths_per_minute;
  const limits = setup().limits[casualty.child ? 'child' : 'adult'];
  return value !== null && limits.includes(Math.round(value))
    ? [value.toFixed(1), 'breaths'] : rate(value, 'breaths');
}

/**
 * @param {Casualty} casualty
 * @returns {{warning?: string, rates?: string[][]}}
 */
function vitals(casualty) {
  if (!isLive()) return {warning: casualty.has_patch ? 'NO CURRENT RATES' : ''};
  if (casualty.stale) {
    return {warning: casualty.has_patch ? `STALE for ${ago(casualty.reading_s)}` : 'STALE'};
  }
  if (!casualty.has_patch) return {rates: [['', 'no patch']]};
  const last = casualty.last_breaths_per_minute;
  return {rates: [
    last === null ? breaths(casualty) : ['', `(${last} breaths, ${ago(casualty.last_breaths_s)} ago)`],
    rate(casualty.beats_per_minute, 'beats')]};
}

/** @param {Casualty} casualty */
function place({position}) {
  if (!position) return '';
  const metres = [position.x, position.y].map((value) => Number(value.toFixed(1))).join(', ');
  return `at ${metres}${position.frame_id === 'map' ? '' : ` in ${position.frame_id}`}`;
}

/**
 * @param {Element} element
 * @param {Casualty} casualty
 * @param {'b' | 'h1'} nameTag
 * @param {boolean} isPending
 */
export function drawCard(element, casualty, nameTag, isPending) {
  const {colour, word, name, attention, mark, reason, discharged} = casualty;
  const {warning, rates = []} = vitals(casualty);
  const traits = [discharged && 'discharged', casualty.traits, isPending && 'finding pending']
    .filter(Boolean).join(', ');
  const where = place(casualty);
  draw(element, [word, name, attention, reason, warning, rates, traits, where], () => [
    html('div', {class: 'head'}, badge(colour, word), html(nameTag, {}, name),
      html('span', {class: 'hint'}, where),
      attention && html('span', {class: `flag ${attention}`, title: ATTENTION[attention]}, mark)),
    html('div', {class: 'facts'}, warning && html('span', {class: 'stale'}, warning),
      rates.map(([value, unit]) => html('span', {}, html('b', {}, value), ` ${unit}`)),
      traits && html('span', {class: 'traits'}, traits)),
    html('p', {}, reason)]);
}
