// Everyone, the most urgent first; and adding someone.
import {byId, draw, linkTo, say} from './dom.js';
import {asked, found, isSought} from './finder.js';
import {Rows} from './rows.js';
import {casualtyFor, hearsTriage, store} from './store.js';

const rows = new Rows(byId('rows'));

export function startList() {
  byId('new-id').addEventListener('input', () => store.changed());
  byId('add-form').addEventListener('submit', (event) => {
    event.preventDefault();
    const typed = byId('new-id').value.trim();
    if (typed) location.hash = linkTo(casualtyFor(typed)?.casualty_id ?? typed);
  });
}

/**
 * @param {string | null} selectedId
 * @param {Pending[]} findings
 */
export function showList(selectedId, findings) {
  const shown = found();
  const withdrawn = new Set(findings.map((each) => each.body.withdraws));
  /** @type {Map<string, Pending>} */
  const unlisted = new Map();
  for (const each of findings) {
    const {casualty_id: id, observation_id, withdraws} = each.body;
    if (!id || withdraws || withdrawn.has(observation_id) || casualtyFor(id) || !isSought(id)) continue;
    if (each.colour || !unlisted.has(id)) unlisted.set(id, each);
  }
  rows.show(shown, {selectedId, findings, unlisted: [...unlisted.values()], asked: asked()});
  const isEmpty = !shown.length && !unlisted.size;
  say(byId('empty'), !isEmpty ? '' : store.casualties.size ? 'Nobody here matches.'
    : hearsTriage() ? 'Waiting for the first casualty.' : '');
}

export function showAdding() {
  const typed = byId('new-id').value.trim();
  const known = typed && casualtyFor(typed);
  const like = typed && !known && [...store.casualties.values()].filter(
    (each) => each.casualty_id.toLowerCase().includes(typed.toLowerCase())).slice(0, 3).map((each) => each.name).join(', ');
  const words = known ? `${known.name} is already listed.` : like ? `Already listed: ${like}` : '';
  draw(byId('like'), words, () => words);
  const label = known ? `Open ${known.name}` : `Assess ${typed} as new`;
  draw(byId('add-go'), label, () => label);
  byId('add-go').toggleAttribute('disabled', !typed);
}
