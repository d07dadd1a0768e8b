// The dialogues for who is who: giving and moving sensors, and merging ids.
import {draw, html, linkTo} from './dom.js';
import {choices, press} from './press.js';
import {complaint, field} from './sheet.js';
import {byUrgency, casualtyFor, folded, keep, kept, mayReport, store, wearerOf} from './store.js';

/** @typedef {import('./sheet.js').Sheet} Sheet */

const SCAN_MS = 120000;  // for this long after the dialogue opened, a scanned tag is a sensor's
const MAX_LISTED = 12;

// Those that nobody wears come first, and then those that are known only by their own id.
function sensors() {
  const spare = [...store.unlisted.values()].flatMap((each) => each.sensors).map((id) => ({id, words: 'spare', place: 0}));
  const worn = byUrgency().flatMap((wearer) => wearer.sensors.map((id) => {
    const isBare = id === wearer.casualty_id && !wearer.found;
    const state = wearer.has_patch && !wearer.stale ? '' : ', not heard';
    return {id, words: (isBare ? 'in range' : `on ${wearer.name}`) + state, place: (isBare ? 0 : wearer.discharged ? 1 : 2) + 3 * state.length};
  }));
  return [...spare, ...worn].sort((one, other) => one.place - other.place || (one.id < other.id ? -1 : 1));
}

/**
 * @param {Sheet} sheet
 * @param {string} patch
 */
export function give(sheet, patch, id = sheet.id) {
  const wearer = wearerOf(patch);
  const send = () => sheet.send({patch}, `Gave the sensor ${patch} to ${id}`, undefined, id);
  if (!wearer || wearer.casualty_id === id) {
    sheet.confirm(`Is the sensor ${patch} on ${id}?`, 'Yes, give it', send);
    return;
  }
  const isOwnId = wearer.casualty_id === patch;
  sheet.open(`The sensor ${patch} ${isOwnId ? 'is listed as a casualty' : `is on ${wearer.name}`}.`, choices(
    press(`It is on ${id} from now`, send, 'wide main'),
    press(`${wearer.name} and ${id} are one person`,
      () => sheet.send({same_as: id}, `Merged ${wearer.name} into ${id}`, undefined, wearer.casualty_id), 'wide'),
    sheet.cancel()));
}

/**
 * @param {Sheet} sheet
 * @param {string} patch
 */
function move(sheet, patch) {
  const [label, typed] = field('The id of whoever wears it now', {maxlength: 128});
  sheet.open(`Move the sensor ${patch}`, label, choices(press('Move it', () => {
    const known = casualtyFor(typed.value.trim());
    const id = known?.casualty_id ?? typed.value.trim();
    const send = () => sheet.send({patch}, `Moved the sensor ${patch} to ${id}`, undefined, id);
    if (known) send();
    else if (id) sheet.confirm(`Nobody has the id ${id}.`, `Add ${id} as new`, send);
  }, 'wide main'), sheet.cancel()));
}

/** @param {Sheet} sheet */
export function sensor(sheet) {
  const own = sheet.casualty?.sensors ?? [];
  const [label, typed] = field('Scan its tag now, or pick or type its id', {maxlength: 128});
  const list = html('div', {class: 'choices'});
  const known = sensors().filter(({id}) => !own.includes(id));  // as they were, so that none moves
  const fill = () => {
    const text = typed.value.trim();
    const matches = known.filter(({id}) => folded(id).includes(folded(text)));
    draw(list, text, () => [
      ...matches.slice(0, MAX_LISTED).map(({id, words}) => press([html('b', {}, id), html('small', {}, words)], () => give(sheet, id), 'two')),
      text && !matches.some(({id}) => folded(id) === folded(text)) && press(`${text}, not heard yet`, () => give(sheet, text), 'wide')]);
  };
  typed.addEventListener('input', fill);
  fill();
  sheet.open('Sensor', ...own.map((id) => [html('p', {}, `They wear ${id}.`), choices(
    press('It is off', () => sheet.send({patch_off: id}, `Took the sensor ${id} off`)),
    press('It is on another', () => move(sheet, id)))]), label, list, choices(sheet.cancel()));
  keep('awaitsSensor', {id: sheet.id, dateMs: Date.now()});
}

/**
 * Whom a tag that was just scanned should be given to as a sensor, if anyone.
 * @param {string} scannedId
 */
export function awaitingSensor(scannedId) {
  const awaits = kept('awaitsSensor');
  keep('awaitsSensor', null);
  return awaits && awaits.id !== scannedId && Date.now() - awaits.dateMs < SCAN_MS ? awaits.id : null;
}

/**
 * A sensor's tag may be on anyone by now, so it never opens its last wearer unasked.
 * @param {Sheet} sheet
 */
export function askWhoseTag(sheet) {
  const wearer = wearerOf(sheet.id);
  const isSpare = [...store.unlisted.values()].some((each) => each.sensors.includes(sheet.id));
  if (!isSpare && (!wearer || (wearer.casualty_id === sheet.id && !wearer.discharged))) return;
  sheet.open(wearer ? `This sensor was last on ${wearer.name}${wearer.discharged ? ', who has left' : ''}.` : 'This sensor is spare.', choices(
    wearer && wearer.casualty_id !== sheet.id && html('a', {class: 'button wide', href: linkTo(wearer.casualty_id)}, `Open ${wearer.name}`),
    mayReport() && press('It is on someone else now', () => move(sheet, sheet.id), 'wide'),
    sheet.casualty && sheet.cancel(`Open ${sheet.casualty.name}`)));
}

/** @param {Sheet} sheet */
export function merge(sheet) {
  const [label, typed] = field('Their other id', {maxlength: 128});
  const {line, say} = complaint();
  const ask = () => {
    const other = casualtyFor(typed.value.trim());
    if (!other || other.casualty_id === sheet.id) {
      say('Nobody else has that id.');
      return;
    }
    sheet.confirm(`Is ${other.name} (${[other.word, other.description].filter(Boolean).join(', ')}) the same person as ${sheet.id} (${sheet.casualty?.word ?? 'NEW'})?`,
      'Merge them', () => sheet.send({same_as: sheet.id}, `Merged ${other.name} into ${sheet.id}`, undefined, other.casualty_id));
  };
  sheet.open('One person with two ids', label, line, choices(press('Merge', ask, 'wide main'),
    (sheet.casualty?.merged_ids ?? []).map((id) => press(`Part ${id} again`,
      () => sheet.send({same_as: id}, `Parted ${id} again`, undefined, id), 'wide')), sheet.cancel()));
}
