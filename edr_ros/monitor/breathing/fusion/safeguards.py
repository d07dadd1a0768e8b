"""Signs that the networks may be surer than they should be, in ways that few examples show."""
from __future__ import annotations

import math

import numpy as np

from edr_ros.monitor.breathing.estimator import TOLERANCE_PER_MINUTE
from edr_ros.monitor.breathing.fusion.analysis import Analysis
from edr_ros.monitor.breathing.fusion.evidence import LAYOUT
from edr_ros.monitor.breathing.fusion.spectra import nearest

SHAKEN_SIZE = 0.04  # the cadence's line between the beats, as a share of the beats' size
HALVED_SHARE = 0.6  # of the beats that are alike
ALTERNATING = 0.7  # the correlation of the changes in the beats' height with strict alternation
# In calm recordings, motion noise gives a faster alias at most 0.27 of the baseline's variance.
MIRROR_SHARE, MIRROR_RATIO = 0.33, 5.0
SHOWN_SHARE = 0.1  # with this much of that variance, a rate shows in the baseline


def is_shaken(analysis: Analysis) -> bool:
    """Whether there are steps, which can both hide the breathing and mimic it."""
    return bool(analysis.features[_CADENCE] > math.log(SHAKEN_SIZE))


def is_halved(analysis: Analysis) -> bool:
    """Whether only every second beat samples the breathing, as in bigeminy."""
    return bool(analysis.features[_SHARE_ALIKE] < HALVED_SHARE)


def may_be_alternans(analysis: Analysis, rate: float) -> bool:
    """Whether the rate is half the heart's, in beats that are tall and short by turns."""
    half = (analysis.per_minute + analysis.alias_per_minute) / 2
    return bool(abs(rate - half) < TOLERANCE_PER_MINUTE
                and analysis.features[_ALTERNATION] > ALTERNATING)


def is_mimicked(analysis: Analysis, low: float, high: float) -> bool:
    """Whether steps would mimic any rate from the one to the other."""
    first, last = nearest(np.array([low, high]))
    return bool(analysis.mimicked[first:last + 1].any())


def may_be_faster_alias(analysis: Analysis) -> bool:
    """Whether the baseline, which has no aliases, speaks for the faster of the two rates.

    Where half of the beats are of no use, it is enough that it does not speak for the slower.
    """
    for_slower, for_faster = (analysis.features[_SHARES] ** 2).tolist()
    if analysis.alias_per_minute < analysis.per_minute:
        for_slower, for_faster = for_faster, for_slower
    return bool(for_faster > max(MIRROR_SHARE, MIRROR_RATIO * for_slower)
                or (is_halved(analysis) and for_slower < SHOWN_SHARE))


_CADENCE, _SHARE_ALIKE, _ALTERNATION = LAYOUT.places(
    'at the rate: whole: cadence size', 'at the rate: trait: share alike',
    'at the rate: trait: alternation')
_SHARES = LAYOUT.places('share between beats: rate', 'share between beats: alias')
