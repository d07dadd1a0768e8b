// One casualty in a few lines of fixed height, for the lists and for their own page.
import {badge, clockTime, draw, duration, html, linkTo} from './dom.js';
import {category, isCurrent, secondsSince, setup} from './store.js';

const ATTENTION = {urgent: 'Urgent', check: 'Needs attention', technical: 'The patch needs attention'};

/** @typedef {[kind: string, value: string, unit?: string]} Fact */

/** @param {number | null} time_s */
const ago = (time_s) => (time_s === null ? '?' : duration(secondsSince(time_s)));

/** @param {number | null} value */
const whole = (value) => (value === null ? '\u2013' : String(Math.round(value)));

/**
 * @param {Casualty} casualty
 * @returns {Fact}
 */
function breaths(casualty) {
  const {breaths_per_minute: value, breaths_range_per_minute: range, last_breaths_per_minute: last} = casualty;
  if (range) return ['rate', range.map(whole).join(' to '), 'breaths'];
  if (last !== null) return ['', '', `(${last} breaths, ${ago(casualty.last_breaths_s)} ago)`];
  // A rate just over a limit must not round down to it.
  const isAtLimit = value !== null && setup().limits[casualty.protocol].includes(Math.round(value));
  return ['rate', isAtLimit ? value.toFixed(1) : whole(value), 'breaths'];
}

/**
 * @param {Casualty} casualty
 * @returns {Fact[]}
 */
function vitals(casualty) {
  if (!isCurrent(casualty)) return [['warning', casualty.has_patch ? 'NO CURRENT RATES' : 'NOT CURRENT']];
  if (casualty.stale) return [['warning', casualty.has_patch ? `STALE for ${ago(casualty.reading_s)}` : 'STALE']];
  if (casualty.has_patch) return [breaths(casualty), ['rate', whole(casualty.beats_per_minute), 'beats']];
  const left_s = casualty.recheck_s === null ? null : -secondsSince(casualty.recheck_s);
  if (left_s === null) return [['', '', 'no patch']];
  return [left_s > 0 ? ['', '', `no patch, recheck in ${Math.ceil(left_s / 60)} min`] : ['warning', 'RECHECK NOW']];
}

/** @param {Casualty} casualty */
export const tourniquetWords = ({tourniquet_s}) => (tourniquet_s === null ? ''
  : `TQ ${Math.max(0, Math.floor(secondsSince(tourniquet_s) / 60))} min`);

/** @param {Casualty} casualty */
export const leftWords = ({departure, discharged}) => (departure
  ? `Left at ${clockTime(departure.time_s)} in ${departure.vehicle} for ${departure.destination}`
  : discharged ? 'Discharged' : '');

/**
 * @param {Element} element
 * @param {Casualty} casualty
 * @param {'b' | 'h1'} nameTag
 * @param {boolean} isPending
 */
export function drawCard(element, casualty, nameTag, isPending) {
  const {name, attention, mark, claim, discharged} = casualty;
  const word = casualty.expectant ? 'EXPECTANT' : casualty.word;
  /** @type {Fact[]} */
  const facts = [['tourniquet', tourniquetWords(casualty)], ...vitals(casualty), ['claim', claim ? `\u2192 ${claim.by}` : '']];
  const traits = [isPending && 'pending', casualty.local && 'local', casualty.child && 'child'].filter(Boolean).join(', ');
  const reason = discharged ? `${leftWords(casualty)}. ${casualty.reason}` : casualty.reason;
  draw(element, [word, name, attention, reason, facts, traits, casualty.description], () => [
    html('div', {class: 'head'}, badge(category(casualty), word), html(nameTag, {}, name),
      html('span', {class: 'traits'}, traits), html('span', {class: 'description'}, casualty.description),
      attention && html('span', {class: `flag ${attention}`, title: ATTENTION[attention]}, mark)),
    html('div', {class: 'facts'}, facts.map(([kind, value, unit]) => (value || unit) && html(
      'span', {class: kind}, html('b', {}, value), unit && ` ${unit}`))),
    html('p', {class: 'reason'}, reason)]);
}

/**
 * A row that is drawn once, for a list that is rebuilt whole.
 * @param {Casualty} casualty
 */
export function row(casualty, more = '') {
  const link = html('a', {href: linkTo(casualty.casualty_id) + more});
  drawCard(link, casualty, 'b', false);
  return html('li', {}, link);
}
