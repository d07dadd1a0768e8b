// Who should leave next, and how many of each colour have gone where.
import {badge, byId, draw, html} from './dom.js';
import {Rows} from './rows.js';
import {category, folded, mayReport, ranked, store} from './store.js';

/** @type {Category[]} */
const COLUMNS = ['red', 'unknown', 'yellow', 'green', 'expectant', 'black'];
const counts = html('div', {class: 'padded destinations'});
const heading = html('h2', {class: 'padded'});
const next = new Rows(html('ol', {class: 'rows'}), '&leaving');
const gone = new Rows(html('ol', {class: 'rows'}));

// Each destination as it was first typed, with those who have left for it.
export function destinations() {
  /** @type {Map<string, {name: string, there: Casualty[]}>} */
  const places = new Map();
  for (const each of ranked([...store.casualties.values()], (one) => [one.departure?.time_s ?? 0])) {
    if (!each.departure) continue;
    const name = each.departure.destination;
    const place = places.get(folded(name)) ?? {name, there: []};
    place.there.push(each);
    places.set(folded(name), place);
  }
  return [...places.values()];
}

export function startEvacuation() {
  byId('evacuation').append(counts, heading, next.list, html('h2', {class: 'padded'}, 'Have left'), gone.list);
}

/** @param {Pending[]} findings */
export function showEvacuation(findings) {
  const everyone = [...store.casualties.values()];
  const table = destinations().map(({name, there}) => ({
    name, found: COLUMNS.map((column) => there.filter((each) => category(each) === column).length)}));
  draw(counts, table, () => [html('h2', {}, 'Sent so far'), !table.length && html('p', {class: 'hint'}, 'Nobody has left.'),
    ...table.map(({name, found}) => html('div', {class: 'destination'}, html('b', {}, name),
      found.map((count, index) => count > 0 && badge(COLUMNS[index], `${count} ${COLUMNS[index]}`))))]);
  draw(heading, mayReport(), () => ['Next to leave', mayReport() && html('span', {class: 'hint'}, ' Tap one to send them.')]);
  next.show(ranked(everyone.filter((each) => each.leave_rank), (each) => each.leave_rank ?? []), {findings});
  gone.show(ranked(everyone.filter((each) => each.discharged || each.departure),
    (each) => [each.discharged, -(each.departure?.time_s ?? 0)]), {findings});
}
