"""The shape of simulated heartbeats: a sum of Gaussian waves, as in McSharry et al. (2003)."""
from __future__ import annotations

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.sensors.simulation.scenario import Body
from edr_ros.sensors.simulation.waves import bell

BEFORE_S, AFTER_S = 0.3, 0.6  # how far a beat reaches on either side of its R peak

# One row for each wave: time from the R peak in s, width in s, height in mV, and how strongly
# breathing swings it. Breathing turns the heart's axis, so the waves do not swing alike.
_NORMAL = np.array([
    [-0.160, 0.022, 0.12, 0.3],  # P
    [-0.028, 0.008, -0.10, -0.5],  # Q
    [0.000, 0.010, 1.00, 1.0],  # R
    [0.028, 0.009, -0.25, -1.2],  # S
    [0.260, 0.050, 0.28, 0.5],  # T
])
_VENTRICULAR = np.array([
    [0.000, 0.028, 1.30, 0.5],  # wide, and with no P wave
    [0.065, 0.025, -0.45, 0.5],
    [0.280, 0.065, -0.45, 0.3],  # an inverted T wave
])
_SPREAD = np.array([0.06, 0.12, 0.22, 0.3])  # how much each column differs between people
_QRS_HALF_WIDTH_S = 0.1
_J_WAVE_S, _J_WAVE_WIDTH_S = 0.075, 0.018
_SPIKES_S, _SPIKE_WIDTH_S, _SPIKE_MV = np.array([-0.24, -0.065]), 0.002, 2.0


class Heart:
    """One person's beat shapes."""

    def __init__(self, random: np.random.Generator) -> None:
        self._normal = _NORMAL * np.exp(_SPREAD * random.standard_normal(_NORMAL.shape))
        self._ventricular = _VENTRICULAR * [1, 1, random.choice([-1, 1]), 1]

    def beat(self, from_peak_s: FloatArray, interval_s: float, swing: float, ectopic: bool,
             body: Body) -> FloatArray:
        """Millivolts of one beat. `swing` is the share by which breathing changes its height."""
        waves = self._ventricular if ectopic or body.ventricular or body.paced else self._normal
        centre_s, width_s, height_mv, response = waves.T
        outer = np.abs(centre_s) > _QRS_HALF_WIDTH_S
        if waves is self._normal and body.atrial_fibrillation:
            height_mv = height_mv * (centre_s > -_QRS_HALF_WIDTH_S)  # no P wave
        # The P and T waves close in on the QRS as the heart speeds up (Bazett's square root).
        squeeze = np.where(outer, np.sqrt(min(interval_s, 1.1)),
                           body.qrs_width if waves is self._normal else 1)
        distance = (from_peak_s[:, None] - centre_s * squeeze) / (width_s * squeeze)
        millivolts = bell(distance) @ (height_mv * (1 + swing * response))
        if body.j_wave_mv and waves is self._normal:
            millivolts += body.j_wave_mv * bell((from_peak_s - _J_WAVE_S) / _J_WAVE_WIDTH_S)
        if body.paced and not (ectopic or body.ventricular):
            distance = (from_peak_s[:, None] - _SPIKES_S) / _SPIKE_WIDTH_S
            millivolts += _SPIKE_MV * bell(distance).sum(axis=1)
        return millivolts
