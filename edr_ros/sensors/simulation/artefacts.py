"""What knocks, shocks, chest compressions, vehicles and tremor add to a simulated ECG."""
from __future__ import annotations

import math

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.sensors.simulation.scenario import Body

JOLT_S, JOLT_RECOVERY_S = 0.3, 0.15  # how long a knock lasts, and the time constant of its decay
# A defibrillator drives the amplifier to its rail, where it stays for a while before it recovers.
RAIL_MV, SHOCK_S, SHOCK_RECOVERY_S = 5.0, 2.0, 1.2
PUSH_SHARE = 0.6  # of each compression's cycle, for which the chest is off its resting place
VIBRATION_HARMONICS = (1.0, 0.35, 0.15)  # the heights of its first lines
KNOCK_HZ, KNOCK_DECAY_S = 6.0, 0.08  # an electrode rings like this after each footfall
TREMOR_HZ, TREMOR_WANDER_HZ = 5.0, 0.4  # shivering, which is neither steady in rate nor in size
TREMOR_WAXING, TREMOR_PERIODS_S = 0.25, (3.1, 4.7)


class Artefacts:
    """Keeps each artefact's phase from block to block. It draws no random numbers."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._rate_hz = sample_rate_hz
        self._compressions = self._vibrations = 0.0  # cycles so far
        self._jolt_s = self._shock_s = -math.inf
        self._jolt_mv = 0.0

    def added_to(self, millivolts: FloatArray, body: Body, times_s: FloatArray) -> FloatArray:
        """The next block of ECG, as the amplifier gives it."""
        if body.jolt_mv:
            self._jolt_s, self._jolt_mv = times_s[0], body.jolt_mv
        if body.shock:
            self._shock_s = times_s[0]
        millivolts = (millivolts + self._compressed(body, len(times_s))
                      + self._vibrated(body, len(times_s)) + body.tremor_mv * _tremor(times_s)
                      + self._jolt_mv * _held(times_s - self._jolt_s, JOLT_S, JOLT_RECOVERY_S))
        railed = _held(times_s - self._shock_s, SHOCK_S, SHOCK_RECOVERY_S)
        return millivolts * (1 - railed) + RAIL_MV * railed

    def _compressed(self, body: Body, count: int) -> FloatArray | float:
        if not body.compressions_per_minute:
            return 0.0
        cycles = self._cycles(self._compressions, body.compressions_per_minute / 60, count)
        self._compressions = cycles[-1]
        return -body.compressions_mv * np.sin(np.pi * np.minimum(cycles % 1 / PUSH_SHARE, 1)) ** 2

    def _vibrated(self, body: Body, count: int) -> FloatArray | float:
        cycles = self._cycles(self._vibrations, body.vibration_hz, count)
        self._vibrations = cycles[-1]
        since_s = cycles % 1 / (body.vibration_hz or 1)
        knocks = np.exp(-since_s / KNOCK_DECAY_S) * np.sin(2 * np.pi * KNOCK_HZ * since_s)
        return body.knock_mv * knocks + body.vibration_mv * sum(
            height * np.sin(2 * np.pi * order * cycles + order)
            for order, height in enumerate(VIBRATION_HARMONICS, 1)
            if order * body.vibration_hz < self._rate_hz / 2)

    def _cycles(self, so_far: float, hertz: float, count: int) -> FloatArray:
        return so_far + np.arange(1, count + 1) * hertz / self._rate_hz


def _tremor(times_s: FloatArray) -> FloatArray:
    pace_s, size_s = TREMOR_PERIODS_S
    angles = (2 * np.pi * TREMOR_HZ * times_s
              + TREMOR_WANDER_HZ * pace_s * np.sin(2 * np.pi * times_s / pace_s))
    return np.sin(angles) * (1 + TREMOR_WAXING * np.sin(2 * np.pi * times_s / size_s))


def _held(since_s: FloatArray, held_s: float, recovery_s: float) -> FloatArray:
    """One for `held_s`, and then decaying toward zero."""
    return np.exp(-np.maximum(since_s - held_s, 0) / recovery_s)
