// Trends and the live ECG.
import {duration, html, svg} from './dom.js';

const HEIGHT = 110;
const LEFT = 34;

/**
 * @param {string} caption
 * @param {number} width
 * @param {[share: number, value: number | null][]} points
 * @param {number[]} range
 * @param {number[]} limits
 */
function plot(caption, width, points, [low, high], limits = [], labelled = true) {
  const left = labelled ? LEFT : 0;
  /** @param {number} share */
  const x = (share) => (left + share * (width - left - 6)).toFixed(1);
  /** @param {number} value */
  const y = (value) => (HEIGHT - 10 - (value - low) / (high - low) * (HEIGHT - 20)).toFixed(1);
  const d = points.map(([share, value], index) => value === null ? ''
    : `${index && points[index - 1][1] !== null ? 'L' : 'M'}${x(share)} ${y(value)}h0`).join('');
  return html('figure', {}, html('figcaption', {}, caption),
    svg('svg', {class: 'plot', role: 'img', 'aria-label': caption},
      limits.map((each) => svg('line', {x1: left, x2: width, y1: y(each), y2: y(each)})),
      labelled && [low, ...limits, high].map((each) => svg('text', {x: 2, y: y(each), dy: 4}, `${each}`)),
      svg('path', {d})));
}

/**
 * @param {Trend} trend
 * @param {number[]} limits
 * @param {number} now_s
 * @param {number} width
 */
export function trendPlots(trend, limits, now_s, width) {
  if (!trend.time_s.length) return [];
  const span_s = Math.max(60, now_s - trend.time_s[0]);
  return [
    {name: 'Breaths', values: trend.breaths_per_minute, lines: limits, step: 10},
    {name: 'Beats', values: trend.beats_per_minute, lines: [], step: 20},
  ].map(({name, values, lines, step}) => {
    const known = [...values.filter((each) => each !== null), ...lines];
    if (!known.length) return null;
    const range = [step * Math.max(0, Math.floor(Math.min(...known) / step - 0.5)),
      step * Math.ceil(Math.max(...known) / step + 0.5)];
    return plot(`${name} a minute, last ${duration(span_s)}`, width,
      trend.time_s.map((time_s, index) => [1 - (now_s - time_s) / span_s, values[index]]),
      range, lines);
  });
}

/**
 * @param {Ecg | null} ecg
 * @param {number} width
 */
export function ecgPlot(ecg, width) {
  const known = ecg?.live ? ecg.millivolts.filter((each) => each !== null) : [];
  if (!ecg || !known.length) return plot('No live ECG is arriving', width, [], [0, 1], [], false);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const spare = Math.max(0, ecg.least_span_mv - (high - low)) / 2;
  const count = ecg.millivolts.length;
  return plot(ecg.lead_off ? 'THE PATCH IS OFF THE SKIN' : `ECG, last ${duration(count / ecg.sample_rate_hz)}`,
    width, ecg.millivolts.map((value, index) => [index / count, value]), [low - spare, high + spare], [], false);
}
