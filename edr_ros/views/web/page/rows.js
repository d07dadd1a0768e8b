// A list whose rows keep their places while a finger is near, and take no tap just after a move.
import {drawCard} from './card.js';
import {badge, draw, html, linkTo} from './dom.js';

const AIM_MS = 1200;  // rows stay put for this long after a touch,
const MAX_HOLD_MS = 4000;  // but a new red waits no longer than this for its place
const SETTLE_MS = 500;  // a tap this soon after a move was aimed at the row that was there before

/** @typedef {{item: HTMLElement, link: HTMLElement, movedMs: number}} Row */

export class Rows {
  /**
   * @param {HTMLElement} list
   * @param {string} [more] for the end of each row's link
   */
  constructor(list, more = '') {
    this.list = list;
    this.more = more;
    /** @type {Map<string, Row>} */
    this.rows = new Map();
    this.aimedMs = this.sortedMs = -Infinity;
    this.asked = '';
    for (const name of ['pointerdown', 'pointermove']) {
      list.addEventListener(name, () => { this.aimedMs = performance.now(); });
    }
  }

  /** @param {string} id */
  rowFor(id) {
    const known = this.rows.get(id);
    if (known) return known;
    const link = html('a', {href: linkTo(id) + this.more});
    const made = {item: html('li', {}, link), link, movedMs: -Infinity};
    link.addEventListener('click', (event) => performance.now() - made.movedMs < SETTLE_MS && event.preventDefault());
    this.rows.set(id, made);
    return made;
  }

  /**
   * @param {Casualty[]} casualties
   * @param {{selectedId?: string | null, findings?: Pending[], unlisted?: Pending[], asked?: string}} options
   *   `unlisted` has a finding for each casualty who is known only to this phone. `asked` is the filter.
   */
  show(casualties, {selectedId, findings = [], unlisted = [], asked = ''}) {
    const pendingIds = new Set(findings.map((each) => each.body.casualty_id));
    this.arrange(asked, [...unlisted.map(({body, colour, words}) => {
      const found = this.rowFor(body.casualty_id);
      draw(found.link, [colour, words], () => [
        html('div', {class: 'head'}, badge(colour ?? 'unknown', `${(colour ?? 'unknown').toUpperCase()}?`), html('b', {}, body.casualty_id)),
        html('div', {class: 'facts'}, html('span', {class: 'warning'}, html('b', {}, 'ONLY ON THIS PHONE'))),
        html('p', {class: 'reason'}, words)]);
      return found;
    }), ...casualties.map((casualty) => {
      const found = this.rowFor(casualty.casualty_id);
      drawCard(found.link, casualty, 'b', pendingIds.has(casualty.casualty_id));
      found.link.toggleAttribute('aria-current', casualty.casualty_id === selectedId);
      return found;
    })]);
  }

  /**
   * @param {string} asked
   * @param {Row[]} wanted
   */
  arrange(asked, wanted) {
    const {list} = this;
    const nowMs = performance.now();
    const isOwnDoing = asked !== this.asked || nowMs - this.sortedMs > 2 * MAX_HOLD_MS;
    if (!isOwnDoing && wanted.length && nowMs - this.aimedMs < AIM_MS && nowMs - this.sortedMs < MAX_HOLD_MS) return;
    [this.sortedMs, this.asked] = [nowMs, asked];
    const before = [...list.children];
    wanted.forEach((each, index) => {
      if (before[index] && before[index] !== each.item && !isOwnDoing) each.movedMs = nowMs;
      if (list.children[index] !== each.item) list.insertBefore(each.item, list.children[index] ?? null);
    });
    while (list.children.length > wanted.length) list.lastChild?.remove();
  }
}
