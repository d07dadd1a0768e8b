"""What the default method believes about the breathing, before anything is decided."""
from __future__ import annotations

import enum

import numpy as np
from scipy import special

from edr_ros.dsp.samples import FloatArray
from edr_ros.dsp.small import TINY
from edr_ros.monitor.breathing.estimator import TOLERANCE_PER_MINUTE

GRID_STEP = 0.2  # breaths a minute
GRID = np.arange(-5.0, 110.0, GRID_STEP)  # beyond every possible rate, at both ends
SMOOTHING = 2.5  # breaths a minute


class State(enum.IntEnum):
    """Whether the casualty breathes."""

    BREATHING = 0
    PAUSED = 1  # for 10 s or more, after breaths were seen
    STOPPED = 2  # for 20 s or more
    ABSENT = 3  # no breath since the ECG began


class Posterior:
    """The probability of each `State`, and the distribution of the rate in someone who breathes.

    That distribution is a mixture of logistic ones.
    """

    def __init__(self, states: FloatArray, weights: FloatArray, means: FloatArray,
                 spreads: FloatArray) -> None:
        self.states = states
        self._cumulative = weights @ special.expit((GRID - means[:, None]) / spreads[:, None])

    def quantiles(self, *shares: float) -> list[float]:
        """The rate that the true one is below with each of these probabilities."""
        return np.interp(shares, self._cumulative, GRID).tolist()

    def probability_near(self, per_minute: float) -> float:
        """That the true rate is within the tolerance of this one."""
        low, high = np.interp(per_minute + _TOLERANCES, GRID, self._cumulative)
        return float(high - low)

    def likeliest(self) -> float:
        """The peak of the smoothed density: a rate that is near the truth, should it be off."""
        masses = self._cumulative[1:] - self._cumulative[:-1]
        best = np.convolve(masses, _KERNEL, 'same').argmax()
        distances = (_MIDDLES - _MIDDLES[best]) / SMOOTHING
        near = masses * np.exp(-0.5 * np.minimum(distances * distances, 50))
        return float(near @ _MIDDLES / (near.sum() + TINY))


_TOLERANCES = np.array([-TOLERANCE_PER_MINUTE, TOLERANCE_PER_MINUTE])
_MIDDLES = (GRID[1:] + GRID[:-1]) / 2
_KERNEL = np.exp(-0.5 * (np.arange(-40, 41) * GRID_STEP / SMOOTHING) ** 2)
