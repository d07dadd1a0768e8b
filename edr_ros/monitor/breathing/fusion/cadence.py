"""Finds the rates that steps mimic: their distance from the heart rate, or from twice that.

Breathing puts like lines on both sides of each harmonic of the heart, in the signal between the
beats. Steps put one strong line on one side.
"""
from __future__ import annotations

import math

import numpy as np

from edr_ros.dsp.network import Singles
from edr_ros.dsp.samples import BoolArray
from edr_ros.monitor.breathing.fusion.frames import CADENCES, LAYOUT, LINES
from edr_ros.monitor.breathing.fusion.spectra import RATES

LEAST_SIZE = 0.012  # of the line, as a share of the beats' size
# As logarithms: how far it must stand above its surround, the other side, and the rate's own line.
ABOVE_SURROUND, ABOVE_OTHER_SIDE, ABOVE_OWN = 1.3, 1.3, 0.7
OWN_PER_MINUTE = 5.0  # a line this near the rate, or its double, may be the breathing's own
SIDES = ('heart less', 'twice heart less', 'heart plus', 'twice heart plus')


def mimicked_rates(frame_features: Singles, beats_per_minute: float) -> BoolArray:
    """Which of RATES would be the beat of a cadence against the heart."""
    sizes, contrasts = frame_features[_SIZES, 0], frame_features[_CONTRASTS, 0]
    lines = _HEARTS * beats_per_minute + _SIGNS * RATES
    return ((sizes > math.log(LEAST_SIZE)) & (contrasts > ABOVE_SURROUND)
            & (sizes - sizes[_OTHER_SIDES] > ABOVE_OTHER_SIDE) & (lines >= CADENCES.start)
            & (sizes - frame_features[_OWN, 0] > ABOVE_OWN)
            & (np.minimum(np.abs(lines - RATES), np.abs(lines - 2 * RATES)) > OWN_PER_MINUTE)
            ).any(axis=0)


_SIZES, _CONTRASTS = (LAYOUT.places(*(f'line {kind}: {side}' for side in SIDES))
                      for kind in ('size', 'contrast'))
_HEARTS, _SIGNS = np.array([LINES[side] for side in SIDES]).T[:, :, None]
_OTHER_SIDES, _OWN = [2, 3, 0, 1], LAYOUT.places('line size: rate')
