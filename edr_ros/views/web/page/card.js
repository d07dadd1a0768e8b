// One casualty in a few lines, for the list and for their own page.
import {badge, draw, duration, html} from './dom.js';
import {isLive, serverTime, store} from './store.js';

const ago = (time_s) => duration(serverTime() - time_s);
const rate = (value, unit) => [value === null ? '\u2013' : String(Math.round(value)), unit];

// A rate just over a limit must not round down to it.
function breaths(casualty) {
  const value = casualty.breaths_per_minute;
  const limits = store.setup.limits[casualty.child ? 'child' : 'adult'];
  return limits.includes(Math.round(value)) ? [value.toFixed(1), 'breaths'] : rate(value, 'breaths');
}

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

function place({position}) {
  if (!position) return '';
  const metres = [position.x, position.y].map((value) => Number(value.toFixed(1))).join(', ');
  return `at ${metres}${position.frame_id === 'map' ? '' : ` in ${position.frame_id}`}`;
}

export function drawCard(element, casualty, nameTag, isPending) {
  const {colour, word, name, needs_attention, reason, discharged} = casualty;
  const {warning, rates = []} = vitals(casualty);
  const traits = [discharged && 'discharged', casualty.traits, isPending && 'finding pending']
    .filter(Boolean).join(', ');
  const where = place(casualty);
  draw(element, [word, name, needs_attention, reason, warning, rates, traits, where], () => [
    html('div', {class: 'head'}, badge(colour, word), html(nameTag, {}, name),
      html('span', {class: 'hint'}, where),
      needs_attention && html('span', {class: 'flag', title: 'Needs attention'}, '!')),
    html('div', {class: 'facts'}, warning && html('span', {class: 'stale'}, warning),
      rates.map(([value, unit]) => html('span', {}, html('b', {}, value), ` ${unit}`)),
      traits && html('span', {class: 'traits'}, traits)),
    html('p', {}, reason)]);
}
