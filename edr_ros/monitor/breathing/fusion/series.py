"""Turns the beats into series that breathing may move, each value with a weight of trust."""
from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.dsp.small import TINY, limited, median, principal_axes, ridge_solved
from edr_ros.monitor.breathing.estimator import Window
from edr_ros.monitor.breathing.fusion.beat_log import (
    SHAPE_S,
    SLOT_LEVELS,
    SLOT_NOISE,
    SPIKE,
    T_LEVELS,
    TIME,
    Beats,
)
from edr_ros.monitor.breathing.fusion.between import Between, between_beats
from edr_ros.monitor.breathing.fusion.likeness import SHORTEST_INTERVAL_S, Likeness, compared

# "shape" and "slope" are principal components of the QRS complex, and "common" those of the series
# up to the baseline. "level" and "noise" are measured in three slots between beats. A rhythm in
# "spike" or "pause" speaks against breathing: it comes from a pacemaker, or from ectopic beats.
NAMES = ('gain', 'width', 'peak', 'trough', 'upstroke', 'downstroke', 'area', 'sharpness',
         'shape 1', 'shape 2', 'shape 3', 'slope 1', 'slope 2', 't wave', 't tilt', 't bend',
         'interval', 'baseline', 'level 1', 'level 2', 'level 3', 'noise 1', 'noise 2', 'noise 3',
         'noise', 'spike', 'pause', *(f'common {number}' for number in range(1, 10)),
         'quick gain', 'quick shape 1', 'quick common 1', 'quick common 2', 'quick interval')


def named(*names: str) -> IntArray:
    """The columns of these series."""
    return np.array([NAMES.index(name) for name in names])


def named_from(first: str, last: str) -> slice:
    """The columns from one series to another."""
    return slice(NAMES.index(first), NAMES.index(last) + 1)


GAIN, INTERVAL, PAUSE = named('gain', 'interval', 'pause')
MIXED = named_from('gain', 'baseline')
QUICKENED = named('gain', 'shape 1', 'common 1', 'common 2', 'interval')
COMMON_COUNT = 9

TRAITS = ('median unevenness', 'mean unevenness', 'spikiness', 'share alike', 'alternation',
          'alternans size')
LONGEST_GAP_INTERVALS = 3.0  # a longer gap is lost signal, and not the heart's doing
TREND_S = 15.0  # one term of the trend for each stretch this long: slower than any breathing
TREND_RIDGE = 0.05  # keeps the trend flat across a stretch with no trusted beats
OUTLIER_DEVIATIONS = 7.0  # median deviations; values are cut there before the trend is fitted
LIMIT_SPREADS = 3.0  # and here after it
WILD_VARIANCES = 3.0  # where a series varies more than this around a beat, it loses weight
UNEVEN = 0.12  # the mean change from one interval to the next, as a share of the median
LONGEST_PAUSE, PAUSE_RIDGE = 0.6, 0.05
QRS_HALF_WIDTH_S = 0.05
SMOOTH_TERMS = 14  # cosines that span all that the low-pass leaves of a QRS complex


@dataclass(frozen=True)
class Series:
    """One row for each beat, and one column for each of NAMES."""

    times_s: FloatArray
    values: FloatArray  # without trend, and of unit spread
    weights: FloatArray
    trust: FloatArray  # of the whole beat, from 0 to 1
    residuals: FloatArray  # how far each beat is from the template, as a share of its size
    spreads: FloatArray  # of each series before scaling, as a share of the beat's size
    shared: float  # the share of the series' variance that one cause explains
    unscaled: FloatArray  # with trend, less the median, and cut only where far out
    intervals_s: FloatArray  # before each beat
    # The usual time between the rows. In bigeminy it spans two beats, which halves the sampling.
    interval_s: float
    beats_per_minute: float  # of every kind
    traits: FloatArray  # see TRAITS
    between: Between


def series_of(beats: Beats, window: Window) -> Series | None:
    """The series, or None when too few beats can be trusted."""
    likeness = compared(beats)
    if likeness is None:
        return None
    times_s, trust = likeness.table[:, TIME], likeness.trust
    raw = _measures(likeness)
    raw -= median(raw)
    unscaled = limited(raw, OUTLIER_DEVIATIONS * median(np.abs(raw)) + 1e-6)

    measured, first_quick = raw.shape[1], len(NAMES) - len(QUICKENED)
    values = np.zeros((len(times_s), len(NAMES)))
    weights = trust[:, None].repeat(len(NAMES), axis=1)
    weights[:, INTERVAL] = likeness.interval_trust
    values[:, :measured], weights[:, :measured], spreads = _standardised(
        _without_pauses(_without_trend(unscaled, times_s, trust), likeness), weights[:, :measured])
    values[:, measured:first_quick], shared = _common(values[:, MIXED], weights[:, MIXED], trust)
    values[:, first_quick:], weights[:, first_quick:] = _quickened(
        values.take(QUICKENED, axis=1), weights.take(QUICKENED, axis=1))
    every_s = beats.table[:, TIME]
    gaps_s = every_s[1:] - every_s[:-1]
    gaps_s = gaps_s[gaps_s < LONGEST_GAP_INTERVALS * likeness.interval_s + 1e-6]
    return Series(times_s, values, weights, trust, likeness.residuals, spreads, shared, unscaled,
                  likeness.intervals_s,
                  max(float(median(times_s[1:] - times_s[:-1])), SHORTEST_INTERVAL_S),
                  60 * len(gaps_s) / max(float(gaps_s.sum()), SHORTEST_INTERVAL_S),
                  _traits(likeness, unscaled[:, GAIN]),
                  between_beats(window, every_s, likeness.alike, likeness.size))


def _traits(likeness: Likeness, gains: FloatArray) -> FloatArray:
    # Alternans keeps step with the beats for the whole window, which breathing hardly ever does.
    signs = 1 - 2 * (likeness.alike.nonzero()[0] % 2)
    steps = gains[1:] - gains[:-1]
    alternans = abs(float(steps @ signs[1:])) / len(steps)
    changes = np.abs(likeness.intervals_s[1:] - likeness.intervals_s[:-1]) / likeness.interval_s
    return np.array([
        math.log(float(median(changes)) + 0.002), math.log(changes.sum() / len(changes) + 0.002),
        math.log(float(median(likeness.table[:, SPIKE])) / likeness.size + 0.01),
        np.count_nonzero(likeness.alike) / len(likeness.alike),
        alternans / math.sqrt(steps @ steps / len(steps) + 1e-12), math.log(alternans + 0.002)])


def _measures(likeness: Likeness) -> FloatArray:
    """The series from gain to pause, as shares of the template's size or the median interval."""
    table, size, template = likeness.table, likeness.size, likeness.template
    shapes = likeness.shapes
    slopes = shapes[:, 1:] - shapes[:, :-1]
    strict = likeness.trust ** 3
    noise = np.log(table[:, SLOT_NOISE] / size + 1e-5)
    bends, bend = slopes[:, 1:] - slopes[:, :-1], template[2:] - 2 * template[1:-1] + template[:-2]
    early, middle, late = table[:, T_LEVELS].T / size
    intervals = likeness.intervals_s / likeness.interval_s
    return np.concatenate([
        np.array([likeness.gains, likeness.widths,
                  shapes[:, template.argmax()], shapes[:, template.argmin()],
                  slopes.max(axis=1), slopes.min(axis=1), shapes @ _AREA,
                  bends @ bend / (bend @ bend + TINY)]).T,
        _components(shapes, strict, 3),
        _components(slopes, strict, 2),
        np.array([(early + middle + late) / 3 - likeness.baselines, late - early,
                  middle - (early + late) / 2, intervals, likeness.baselines]).T,
        table[:, SLOT_LEVELS] / size,
        noise,
        noise.sum(axis=1, keepdims=True) / noise.shape[1],
        np.array([np.log(table[:, SPIKE] / size + 1e-4), intervals]).T,
    ], axis=1)


def _components(rows: FloatArray, weights: FloatArray, count: int) -> FloatArray:
    """The first principal components of the trusted rows."""
    centred = (rows - weights @ rows / weights.sum()) @ _SMOOTH_BASIS[rows.shape[1]]
    _, directions = principal_axes((centred.T * weights) @ centred)
    return centred @ directions[:, :count]


def _without_trend(values: FloatArray, times_s: FloatArray, trust: FloatArray) -> FloatArray:
    span_s = times_s[-1] - times_s[0] + 1e-3
    terms = np.arange(2.0 + int(span_s / TREND_S))
    basis = np.cos(np.pi / span_s * (times_s - times_s[0])[:, None] * terms)
    weighted = basis.T * (trust * trust)
    return values - basis @ ridge_solved(weighted @ basis, weighted @ values, TREND_RIDGE)


def _without_pauses(values: FloatArray, likeness: Likeness) -> FloatArray:
    """Less what the pauses before each beat explain, in a rhythm too uneven to be breathing's."""
    pauses = limited(likeness.intervals_s / likeness.interval_s - 1, LONGEST_PAUSE)
    if np.abs(pauses[1:] - pauses[:-1]).sum() < UNEVEN * len(pauses):
        return values
    basis = np.array([np.ones(len(pauses)), pauses, np.abs(pauses), np.minimum(pauses + 0.2, 0),
                      np.concatenate([[0], pauses[:-1]])])
    weighted = basis * likeness.trust
    effects = ridge_solved(weighted @ basis.T, weighted @ values, PAUSE_RIDGE)
    effects[:, [INTERVAL, PAUSE]] = 0
    return values - basis.T @ effects


def _standardised(values: FloatArray,
                  weights: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The values scaled and cut, their weights lowered in wild stretches, and their spreads."""
    strict = weights * weights * weights
    squares = values * values
    variances = (strict * squares).sum(axis=0) / (strict.sum(axis=0) + 1e-3) + 1e-10
    spreads = np.sqrt(variances)
    wildness = _smoothed(squares) / (WILD_VARIANCES * variances)
    return limited(values / spreads, LIMIT_SPREADS), weights / np.maximum(1, wildness), spreads


def _common(values: FloatArray, weights: FloatArray,
            trust: FloatArray) -> tuple[FloatArray, float]:
    """What the series have in common, which is far more often breathing than what one has alone.

    Also the share of their variance that the first such component explains.
    """
    mixed = values * np.sqrt(weights)
    variances, directions = principal_axes(mixed.T @ mixed / trust.sum())
    scales = np.sqrt(np.abs(variances[:COMMON_COUNT]) + 1e-3)
    common = mixed @ (directions[:, :COMMON_COUNT] / scales) / np.sqrt(trust + 0.01)[:, None]
    return common, variances[0] / (variances.sum() + TINY)


def _quickened(values: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Changes from beat to beat, evened in size: fast shallow breaths beside slow deep ones."""
    changes, both = np.zeros(values.shape), np.zeros(values.shape)
    changes[1:] = values[1:] - values[:-1]
    both[1:] = np.minimum(weights[1:], weights[:-1])
    return changes / np.sqrt(_smoothed(_smoothed(changes * changes)) + 1e-3), both


def _smoothed(rows: FloatArray) -> FloatArray:
    """The mean of each row and its two neighbours."""
    sums = rows.copy()
    sums[1:] += rows[:-1]
    sums[:-1] += rows[1:]
    return sums / 3


def _cosines(length: int) -> FloatArray:
    basis = np.cos(np.pi / length * np.outer(np.arange(length) + 0.5, np.arange(SMOOTH_TERMS)))
    return basis / np.linalg.norm(basis, axis=0)


_SMOOTH_BASIS = {length: _cosines(length) for length in (len(SHAPE_S), len(SHAPE_S) - 1)}
_AREA = (np.abs(SHAPE_S) < QRS_HALF_WIDTH_S) / np.sum(np.abs(SHAPE_S) < QRS_HALF_WIDTH_S)
