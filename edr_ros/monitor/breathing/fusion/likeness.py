"""Compares each beat with the template: which are of its kind, and how far each can be trusted."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import BoolArray, FloatArray
from edr_ros.dsp.small import TINY, median, ridge_solved
from edr_ros.monitor.breathing.fusion.beat_log import INTACT, SHAPE, SHAPE_S, TIME, Beats

MIN_BEATS = 8
# Beyond these, a beat is ectopic or no beat at all. Its gain is a share of the template's.
MIN_GAIN, MAX_GAIN, MAX_RESIDUAL_PER_GAIN = 0.25, 3.0, 1.2
CLEAN_RESIDUAL = 0.02  # a beat that differs by less is as clean as any
HALF_TRUST_RATIO = 2.2  # of a beat's residual to that of the cleaner third
HALF_TRUST_INTERVAL_RESIDUAL = 0.6  # a beat's time bears far more noise than its shape
HALF_TRUST_DEVIATION = 0.35  # of an interval from the median, at most; less in a steady heart
SHORTEST_INTERVAL_S = 0.1
END_S = 0.07  # this far from the R peak, the ECG is taken to be at its baseline


@dataclass(frozen=True)
class Likeness:
    """The beats of the template's kind, one to a row. Sizes are shares of the template's."""

    table: FloatArray
    size: float  # the template's, in the unit of the ECG
    template: FloatArray
    baselines: FloatArray
    shapes: FloatArray  # less the straight line through their ends
    gains: FloatArray
    widths: FloatArray
    residuals: FloatArray  # what gain, width and shift leave unexplained
    trust: FloatArray  # from 0 to 1
    intervals_s: FloatArray  # before each beat
    interval_trust: FloatArray
    interval_s: float  # the median
    alike: BoolArray  # which of all the beats these are


def compared(beats: Beats) -> Likeness | None:
    """The beats beside their template, or None when too few are like it."""
    table = beats.table
    size = beats.template.max() - beats.template.min()
    if len(table) < MIN_BEATS or size < 1e3 * TINY:
        return None
    raw_shapes = table[:, SHAPE] / size
    shapes, template = raw_shapes @ _LEVELLING, beats.template / size @ _LEVELLING
    gains, widths, residuals = _fit(shapes[:, 1:] - shapes[:, :-1], template[1:] - template[:-1])
    alike = ((residuals < MAX_RESIDUAL_PER_GAIN * gains) & (gains > MIN_GAIN) & (gains < MAX_GAIN)
             & (table[:, INTACT] > 0))
    count = np.count_nonzero(alike)
    if count < MIN_BEATS:
        return None

    intervals_s = table[1:, TIME] - table[:-1, TIME]
    intervals_s = np.concatenate([intervals_s[:1], intervals_s])
    interval_s = max(float(median(intervals_s)), SHORTEST_INTERVAL_S)
    interval_trust = _interval_trust(intervals_s / interval_s, residuals, alike)
    kept = alike if count < len(alike) else slice(None)
    return Likeness(table[kept], size, template, raw_shapes[kept] @ _ENDS[0], shapes[kept],
                    gains[kept], widths[kept], residuals[kept], _trust(residuals[kept]),
                    intervals_s[kept], interval_trust[kept], interval_s, alike)


def _fit(slopes: FloatArray, template: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each beat's gain, width and residual, from its slopes and the template's."""
    shift = template @ _DERIVATIVE
    basis = np.array([template, template + shift * _FROM_MIDDLE, shift])
    gram = basis @ basis.T
    energy = gram[0, 0] + TINY
    matches = basis @ slopes.T
    shares = ridge_solved(gram, matches, 1e-6 * energy)
    left = slopes - shares.T @ basis
    return matches[0] / energy, shares[1], np.sqrt((left * left).sum(axis=1) / energy)


def _trust(residuals: FloatArray) -> FloatArray:
    """Less for beats that fit worse than the cleaner ones do, or lie among such beats."""
    around = np.concatenate([residuals[:1], residuals, residuals[-1:]])
    noise = np.maximum(residuals, np.minimum(around[:-2], around[2:]))
    clean = np.sort(noise)[len(noise) // 3] + CLEAN_RESIDUAL
    return 1 / (1 + (noise / (HALF_TRUST_RATIO * clean)) ** 3)


def _interval_trust(intervals: FloatArray, residuals: FloatArray, alike: BoolArray) -> FloatArray:
    """None for an interval with an early, missed or odd beat at either end."""
    sound = alike / (1 + (residuals / HALF_TRUST_INTERVAL_RESIDUAL) ** 4)
    sound = np.concatenate([[0], sound[1:] * sound[:-1]])
    deviations = np.abs(intervals - 1)
    allowed = min(HALF_TRUST_DEVIATION, 6 * float(median(deviations)) + 0.02)
    return sound / (1 + (deviations / allowed) ** 6)


# A shape times _ENDS.T gives the level and tilt of the line through its ends.
_LINES = np.array([np.ones(len(SHAPE_S)), SHAPE_S])
_ENDS = np.linalg.pinv((_LINES * (np.abs(SHAPE_S) > END_S)).T)
_LEVELLING = np.eye(len(SHAPE_S)) - _ENDS.T @ _LINES
_SLOPES = len(SHAPE_S) - 1
_DERIVATIVE = (np.eye(_SLOPES, k=-1) - np.eye(_SLOPES, k=1)) / 2
_FROM_MIDDLE = np.arange(_SLOPES) - (_SLOPES - 1) / 2
