"""Whether a body moves, and the cadence of its steps."""
from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.motion.grid import RATE_HZ, Cells

# Forced breaths mostly shake a chest by less than this, and even a shuffle by more.
MOVING_G = 0.06
SMOOTH_CELLS = 5  # what is slower than this is a tilt, and no shake
CADENCES_PER_MINUTE = np.arange(60, 240)
STEP_SHARE = 0.25  # of the bounce that one line must explain


def shake_g(cells: Cells) -> float:
    """The RMS of the quick movement in the middling second, so that one cough counts little."""
    quick = cells.means_g - ndimage.uniform_filter1d(cells.means_g, SMOOTH_CELLS, axis=0)
    squares = (quick * quick).sum(axis=1) + cells.tremors_g ** 2
    return math.sqrt(np.median(squares.reshape(-1, round(RATE_HZ)).mean(axis=1)))


def steps_per_minute(means_g: FloatArray) -> float:
    """The rhythm of the bounce along gravity, which comes once with each step; or NaN."""
    down = means_g.mean(axis=0)
    bounce = (means_g - down) @ down
    taper = np.hanning(len(bounce))
    spectrum = np.fft.rfft(bounce * taper, round(60 * RATE_HZ))  # its index is a rate a minute
    power = 2 * np.abs(spectrum[CADENCES_PER_MINUTE] / taper.sum()) ** 2
    if power.max() <= STEP_SHARE * np.average(bounce * bounce, weights=taper):
        return math.nan
    return float(CADENCES_PER_MINUTE[power.argmax()])
