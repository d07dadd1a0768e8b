// What became of something that the responder has just sent.
import {badge, html} from './dom.js';
import {pending} from './outbox.js';
import {category, isCurrent} from './store.js';

/**
 * Triage's own colour and its reason, never merely the colour of the answers.
 * @param {Sent} sent
 * @param {Casualty | undefined} casualty
 * @returns {[shown: unknown, build: () => Children]}
 */
export function outcome({body, colour}, casualty) {
  const waiting = pending().find((each) => each.body.observation_id === body.observation_id);
  const own = colour && `Your answers alone give ${colour.toUpperCase()}.`;
  if (waiting?.refusal) return [waiting.refusal, () => html('p', {class: 'refused'}, `REFUSED: ${waiting.refusal}`)];
  if (waiting || !casualty || !isCurrent(casualty)) {
    return [[Boolean(waiting)], () => [html('h2', {}, waiting ? 'Not confirmed yet' : 'Stored'),
      html('p', {}, waiting && 'It is kept on this phone until triage has it. ', own)]];
  }
  const {name, word, reason, expectant} = casualty;
  return [[word, reason], () => [
    html('h2', {}, `${name} is `, badge(category(casualty), expectant ? 'EXPECTANT' : word)),
    html('p', {}, colour !== casualty.colour && own && html('b', {}, `${own} But: `), reason)]];
}
