"""Tells the knocks of stretcher bearers' steps from the beats that they can pass for.

Alone on a still heart, sharp and regular knocks look like a small QRS. But this heart's own beats
keep their shape when they shrink, and keep most of their height when they change shape.
"""
from __future__ import annotations

import numpy as np

from edr_ros.dsp.samples import FloatArray

STEPS_PER_MINUTE = (75.0, 150.0)  # of people who carry a load, from a slow walk to a trot
MAX_HEIGHT_SHARE = 0.5  # of the usual beat's; breathing and posture change a beat less
# With this many peaks of this share, the usual beats go on among the small ones, as in bigeminy.
TALL_BEATS, TALL_SHARE = 2, 0.7
ALIKE_SHARE = 0.3  # by which peaks of one kind differ in height
SAME_CORRELATION = 0.85  # two shapes that correlate this well, either way up, are the same


def median_shape(peaks: FloatArray) -> FloatArray:
    """The typical wave of some peaks, which are one to a row.

    Only those of middling height count, since a blend of two kinds would be like neither.
    """
    heights = np.ptp(peaks, axis=1)
    middle = np.sort(heights)[len(heights) // 2]
    alike = peaks[np.abs(heights - middle) <= ALIKE_SHARE * middle]
    return np.sort(alike, axis=0)[len(alike) // 2].copy()


def may_be_knocks(peaks: FloatArray, shape: FloatArray, usual_shape: FloatArray,
                  per_minute: float) -> bool:
    """Whether peaks at a walking pace are all far smaller than the usual beat, and unlike it.

    `shape` is their `median_shape`.
    """
    if per_minute < STEPS_PER_MINUTE[0] or per_minute > STEPS_PER_MINUTE[1]:
        return False
    usual_height = np.ptp(usual_shape)
    if (np.ptp(shape) >= MAX_HEIGHT_SHARE * usual_height
            or np.count_nonzero(np.ptp(peaks, axis=1) >= TALL_SHARE * usual_height) >= TALL_BEATS):
        return False
    best = np.abs(np.correlate(shape, usual_shape, 'same')).max()
    return bool(best < SAME_CORRELATION * np.linalg.norm(shape) * np.linalg.norm(usual_shape))
