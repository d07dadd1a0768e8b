"""Tells chest compressions from the steps that have the same rate.

Compressions drive a lying chest several centimetres down and up, along one line. A walker's chest
is upright and also sways, and a stretcher bounces less and in every direction.
"""
from __future__ import annotations

import math

import numpy as np
from scipy import constants, signal

from edr_ros.dsp.samples import FloatArray
from edr_ros.dsp.small import principal_axes

RATES_PER_MINUTE = (85.0, 140.0)  # guidelines ask for 100 to 120, and rescuers stray
MIN_DEPTH_M = 0.03  # guidelines ask for 5 to 6 cm, and a patch beside the hands moves less
# The most RMS movement across the line, as a share of that along it. Where the sensor does not say
# that the chest is lying, nothing else rules walking out.
MAX_ACROSS_LYING, MAX_ACROSS = 0.4, 0.2


def are_compressions(means_g: FloatArray, per_minute: float, lying: bool) -> bool:
    """Whether some cells, which bounce at that rate, show chest compressions."""
    if not RATES_PER_MINUTE[0] <= per_minute <= RATES_PER_MINUTE[1]:
        return False
    changes_g = signal.detrend(means_g, axis=0)
    variances, _ = principal_axes(changes_g.T @ changes_g / len(changes_g))
    along_g, across_g = np.sqrt(np.abs([variances[0], variances[1:].sum()]))
    # From trough to peak, for a sine with this RMS acceleration.
    depth_m = 2 * math.sqrt(2) * along_g * constants.g / (2 * math.pi * per_minute / 60) ** 2
    return bool(depth_m >= MIN_DEPTH_M
                and across_g <= along_g * (MAX_ACROSS_LYING if lying else MAX_ACROSS))
