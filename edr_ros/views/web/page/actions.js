// The dialogues for all that a responder can report beside the protocol's answers and treatments.
import {badge, html} from './dom.js';
import {destinations} from './evacuation.js';
import {newId} from './outbox.js';
import {choices, press} from './press.js';
import {ask} from './server.js';
import {complaint, field} from './sheet.js';
import {keep, kept, serverTime, setObserver, store} from './store.js';

/** @typedef {import('./sheet.js').Sheet} Sheet */

/** @type {Category[]} */
const OVERRIDES = ['red', 'yellow', 'green', 'expectant', 'black'];
const REASONS = ['Injuries', 'Burns', 'Getting worse', 'Clinical judgement'];
const MAX_OFFERED = 6;

/**
 * Buttons that fill an input, so that nothing need be typed twice.
 * @param {HTMLInputElement} input
 * @param {string[]} texts
 */
const offers = (input, texts) => html('div', {class: 'offers'}, [...new Set(texts)].slice(0, MAX_OFFERED).map(
  (text) => press(text, () => { input.value = text; }, 'minor')));

/** @param {Sheet} sheet */
export function override(sheet) {
  const [label, why] = field('Why?', {maxlength: 200});
  const {line, say} = complaint();
  /** @param {Category} chosen */
  const choose = (chosen) => {
    const override_reason = why.value.trim();
    const override_colour = chosen === 'expectant' ? 'black' : chosen;
    const send = () => sheet.send({override_colour, override_reason, expectant: chosen === 'expectant'},
      `Your own colour: ${chosen} (${override_reason})`, override_colour);
    if (!override_reason) say('First say why.');
    else if (override_colour !== 'black') send();
    else sheet.confirm(chosen === 'black' ? 'BLACK: are they dead?' : 'Alive, and cannot be saved now?', `Confirm ${chosen.toUpperCase()}`, send);
  };
  sheet.open('Your own colour', label, offers(why, REASONS), line, choices(
    OVERRIDES.map((each) => press(badge(each, each.toUpperCase()), () => choose(each))),
    sheet.casualty?.override_colour && press('End the override', () => sheet.send({end_override: true}, 'Ended the override')),
    sheet.cancel()));
}

/** @param {Sheet} sheet */
export function reassess(sheet) {
  sheet.confirm("Reassessed? That ends any override, and the patch's red if its cause has passed.",
    'Confirm reassessed', () => sheet.send({reassessed: true}, 'Reassessed'));
}

/** @param {Sheet} sheet */
export function note(sheet) {
  const text = html('textarea', {rows: 5, maxlength: 2000, 'aria-label': 'Note'});
  const others = () => (kept('drafts') ?? []).filter(([id]) => id !== sheet.id);
  text.value = kept('drafts')?.find(([id]) => id === sheet.id)?.[1] ?? '';
  text.addEventListener('input', () => keep('drafts', [...others(), [sheet.id, text.value]]));
  sheet.open('Note', text, choices(press('Send the note', () => {
    if (!text.value.trim()) return;
    sheet.send({note: text.value}, text.value);
    keep('drafts', others());
  }, 'wide main'), sheet.cancel('Keep as a draft')));
  text.focus();
}

/** @param {Sheet} sheet */
export function describe(sheet) {
  const [label, words] = field('A few words to know them by', {maxlength: 80, value: sheet.casualty?.description});
  sheet.open('Description', label, choices(press('Send', () => words.value.trim() && sheet.send(
    {description: words.value.trim()}, words.value.trim()), 'wide main'), sheet.cancel()));
  words.focus();
}

/** @param {Sheet} sheet */
export function measure(sheet) {
  /** @type {[keyof Findings, string, number][]} */
  const kinds = [['beats_per_minute', 'Pulse a minute', 350], ['breaths_per_minute', 'Breaths a minute', 200], ['spo2_percent', 'SpO2, %', 100]];
  const fields = kinds.map(([, label]) => field(label, {inputmode: 'decimal', maxlength: 5}));
  const {line, say} = complaint();
  const send = () => {
    const given = kinds.map(([name, label, most], index) => ({name, label, most, text: fields[index][1].value.trim()}))
      .filter(({text}) => text).map((each) => ({...each, value: Number(each.text.replace(',', '.'))}));
    const bad = given.find(({value, most}) => !(value > 0 && value <= most));
    if (bad) say(`${bad.label}: give a number above 0, and at most ${bad.most}.`);
    else if (!given.length) say('Give at least one.');
    else sheet.send(Object.fromEntries(given.map(({name, value}) => [name, value])), given.map(({label, value}) => `${label}: ${value}`).join('; '));
  };
  sheet.open('What you counted', html('div', {class: 'numbers'}, fields.map(([label]) => label)), line,
    choices(press('Send', send, 'wide main'), sheet.cancel()));
}

/** @param {Sheet} sheet */
export function leave(sheet) {
  const [vehicleLabel, vehicle] = field('Vehicle', {maxlength: 80});
  const [destinationLabel, destination] = field('Destination', {maxlength: 80});
  const vehicles = [...store.casualties.values()].flatMap((each) => each.departure ?? [])
    .sort((one, other) => other.time_s - one.time_s).map((each) => each.vehicle);
  const {line, say} = complaint();
  const send = () => {
    const departure = {vehicle: vehicle.value.trim(), destination: destination.value.trim()};
    if (!departure.vehicle || !departure.destination) say('Give the vehicle and the destination.');
    else sheet.send({departure}, `Left in ${departure.vehicle} for ${departure.destination}`);
  };
  const {discharged, departure} = sheet.casualty ?? {};
  sheet.open('Leaving the scene', vehicleLabel, offers(vehicle, vehicles.slice(0, 3)), destinationLabel,
    offers(destination, destinations().map((each) => each.name)), line, choices(
      press('They leave now', send, 'wide main'),
      !discharged && press(departure ? 'Handed over' : 'Discharged', () => sheet.send({discharge: true}, 'Discharged')),
      (discharged || departure) && press('Back at the scene', () => sheet.send({returned: true}, 'Back at the scene')),
      sheet.cancel()));
}

/**
 * "Here" is never kept for later, when the robot would be somewhere else.
 * @param {Sheet} sheet
 * @param {string} [robot]
 */
async function here(sheet, robot) {
  const body = {casualty_id: sheet.id, here: true, robot, observation_id: newId(), observer: store.observer ?? '', time_s: serverTime()};
  const {status, data} = await ask('observations', body);
  if (status === 200 || status === 202) sheet.receipt({body, words: `Placed at ${robot || 'the robot'}`});
  else sheet.open(`NOT placed: ${data.error}`, choices(sheet.cancel('OK')));
}

/** @param {Sheet} sheet */
export function place(sheet) {
  const robots = (store.frame.robots ?? []).map((each) => each.name);
  sheet.open(sheet.casualty?.position ? 'They are on the map already. Move them?' : 'Where are they?', choices(
    (robots.length ? robots : ['']).map((name) => press(`Here, at ${name || 'the robot'}`, () => here(sheet, name), 'wide')),
    html('a', {class: 'button wide', href: `#map&place=${encodeURIComponent(sheet.id)}`}, 'Tap the place on the map'),
    sheet.cancel()));
}

/**
 * Others must see who is going, so this is the one thing that needs a name.
 * @param {Sheet} sheet
 * @param {() => void} then
 */
export function withName(sheet, then) {
  if (store.observer) {
    then();
    return;
  }
  const [label, name] = field('Your name or call sign', {maxlength: 128});
  sheet.open('Who is going?', label, choices(press('Save', () => {
    if (!name.value.trim()) return;
    setObserver(name.value);
    sheet.close();
    then();
  }, 'wide main'), sheet.cancel()));
}
