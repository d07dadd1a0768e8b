"""Weighs a rate against its alias, the heart rate less the rate.

A series with one value a beat fits both alike. But the baseline and muscle noise are measured
at several moments of each heart cycle, and their phase advances between those at the true rate.
"""
from __future__ import annotations

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.fusion.beat_log import SLOT_EDGES
from edr_ros.monitor.breathing.fusion.counting import Breaths
from edr_ros.monitor.breathing.fusion.series import named

PAIRS = (('level 1', 'level 2'), ('level 2', 'level 3'), ('level 1', 'level 3'),
         ('level 3', 'baseline'), ('level 2', 'baseline'),
         ('noise 1', 'noise 2'), ('noise 2', 'noise 3'), ('noise 1', 'noise 3'))


def phase_fits(breaths: Breaths, breaths_per_beat: float) -> tuple[FloatArray, FloatArray]:
    """How well each pair's phase fits the rate, and how much better it fits the alias."""
    pairs = breaths.products[_EARLIER, _LATER] * np.exp(-breaths_per_beat * _LAG_TURNS)
    return pairs.real, (pairs * _TO_ALIAS).real - pairs.real


def _moment(name: str) -> float:
    """When a series is measured, in shares of the interval before its beat."""
    if name == 'baseline':
        return 0.0
    slot = int(name[-1])
    return float(SLOT_EDGES[slot - 1] + SLOT_EDGES[slot]) / 2


_EARLIER, _LATER = np.transpose([named(*pair) for pair in PAIRS])
_LAG_TURNS = np.array([2j * np.pi * (_moment(later) - _moment(earlier))
                       for earlier, later in PAIRS])
_TO_ALIAS = np.exp(_LAG_TURNS)
