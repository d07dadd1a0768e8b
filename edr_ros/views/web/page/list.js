// Everyone, the most urgent first.
import {drawCard} from './card.js';
import {badge, byId, draw, html, linkTo, say} from './dom.js';
import {byUrgency, isLive, setup, store} from './store.js';

const AIM_MS = 1200;  // rows stay put for this long after a touch,
const MAX_HOLD_MS = 4000;  // but a new red waits no longer than this for its place
/** @type {Map<string, {item: HTMLElement, link: HTMLElement}>} */
const rows = new Map();
let aimedMs = -Infinity;
let sortedMs = -Infinity;

export function startList() {
  for (const name of ['pointerdown', 'pointermove']) {
    byId('rows').addEventListener(name, () => { aimedMs = performance.now(); });
  }
  byId('sought').addEventListener('input', () => store.changed());
  byId('find').addEventListener('submit', (event) => {
    event.preventDefault();
    const id = byId('sought').value.trim();
    byId('sought').value = '';
    if (id) location.hash = linkTo(id);
  });
}

/** @param {string} id */
function rowFor(id) {
  let row = rows.get(id);
  if (!row) {
    const link = html('a', {href: linkTo(id)});
    row = {item: html('li', {}, link), link};
    rows.set(id, row);
  }
  return row;
}

/** @param {HTMLElement[]} wanted */
function arrange(wanted) {
  const list = byId('rows');
  const nowMs = performance.now();
  if (nowMs - aimedMs < AIM_MS && nowMs - sortedMs < MAX_HOLD_MS) return;
  sortedMs = nowMs;
  wanted.forEach((row, index) => {
    if (list.children[index] !== row) list.insertBefore(row, list.children[index] ?? null);
  });
  while (list.children.length > wanted.length) list.lastChild?.remove();
}

/**
 * @param {string | null} selectedId
 * @param {Set<string>} pendingIds
 */
export function showList(selectedId, pendingIds) {
  const sought = byId('sought').value.trim().toLowerCase();
  const everyone = byUrgency();
  const shown = everyone.filter((each) => each.casualty_id.toLowerCase().includes(sought));
  arrange(shown.map((casualty) => {
    const {item, link} = rowFor(casualty.casualty_id);
    drawCard(link, casualty, 'b', pendingIds.has(casualty.casualty_id));
    link.toggleAttribute('aria-current', casualty.casualty_id === selectedId);
    return item;
  }));
  const hidden = everyone.length - shown.length;
  say(byId('empty'), hidden ? `THE SEARCH HIDES ${hidden} OF ${everyone.length}`
    : everyone.length || !isLive() ? '' : 'Waiting for the first casualty.');

  const colours = /** @type {Colour[]} */ (Object.keys(setup().symbols));
  const counts = colours.map((colour) => ({
    colour, count: everyone.filter((each) => each.colour === colour && !each.discharged).length,
  })).filter(({count}) => count);
  draw(byId('tally'), counts, () => counts.map(({colour, count}) => badge(colour, `${count} ${colour}`)));
}
