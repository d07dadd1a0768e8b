// The search, and the counts that filter the list and the map.
import {byId, draw, html, linkTo, shape} from './dom.js';
import {byUrgency, casualtyFor, category, folded, mayReport, store} from './store.js';

/** @type {Filter[]} */
const FILTERS = ['red', 'unknown', 'yellow', 'green', 'expectant', 'black', 'flagged'];
/** @type {Set<Filter>} */
const chosen = new Set();

/**
 * @param {Casualty} casualty
 * @param {Filter} filter
 */
const isOf = (casualty, filter) => (filter === 'flagged' ? casualty.needs_attention : category(casualty) === filter);

/** @param {string[]} texts */
export const isSought = (...texts) => texts.some((text) => folded(text).includes(folded(byId('sought').value)));

// It changes whenever the responder asks for something else.
export const asked = () => `${[...chosen]} ${byId('sought').value}`;

// A search also finds those who have left.
export const found = () => byUrgency().filter((each) => (!each.discharged || byId('sought').value.trim())
  && (!chosen.size || [...chosen].some((filter) => isOf(each, filter)))
  && isSought(each.casualty_id, each.description, ...each.merged_ids, ...each.sensors));

/** @param {SubmitEvent} event */
function openMatch(event) {
  event.preventDefault();
  const typed = byId('sought').value.trim();
  const matches = found();
  const match = typed && (casualtyFor(typed) ?? (matches.length === 1 && matches[0]));
  if (!match) return;  // adding someone is never a side effect of looking
  byId('sought').value = '';
  byId('sought').blur();
  location.hash = linkTo(match.casualty_id);
}

export function startFinder() {
  byId('sought').addEventListener('input', () => store.changed());
  byId('find').addEventListener('submit', openMatch);
  byId('add').addEventListener('click', () => {
    byId('new-id').value = byId('sought').value.trim();
    byId('sought').value = '';
  });
  byId('tally').replaceChildren(...FILTERS.map((filter) => html('button', {type: 'button', class: filter, click: () => {
    if (!chosen.delete(filter)) chosen.add(filter);
    store.changed();
  }})));
}

export function showFinder() {
  const present = [...store.casualties.values()].filter((each) => !each.discharged);
  FILTERS.forEach((filter, index) => {
    const button = byId('tally').children[index];
    const count = present.filter((each) => isOf(each, filter)).length;
    button.setAttribute('aria-pressed', String(chosen.has(filter)));
    button.setAttribute('aria-label', `${count} ${filter}`);
    button.classList.toggle('none', !count);
    draw(button, count, () => [html('b', {}, String(count)), filter === 'flagged' ? html('span', {}, '!')
      : filter === 'expectant' ? html('span', {}, 'EXP') : shape(filter)]);
  });
  const shown = new Set(found());
  const hidden = present.filter((each) => !shown.has(each));
  const reds = hidden.filter((each) => each.colour === 'red').length;
  const words = hidden.length ? `HIDDEN: ${hidden.length} of ${present.length}${reds ? `, with ${reds} RED` : ''}`
    : '? provisional \u2002!! urgent \u2002! check \u2002~ patch';
  draw(byId('hidden'), words, () => words);
  byId('hidden').classList.toggle('hiding', hidden.length > 0);
  byId('add').hidden = !mayReport();
}
