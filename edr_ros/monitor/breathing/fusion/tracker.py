"""Follows the rate from frame to frame with a hidden Markov model."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.monitor.breathing.fusion.spectra import RATES

EVIDENCE_WEIGHT = 1.5  # above one, so that a clear frame outweighs the habit of a steady rate
FLOOR = 0.001  # no rate is ever ruled out
# From one frame to the next: the probability of a move, its spread in breaths a minute, and what
# the spread gains as a share of the rate.
MOVES = ((0.78, 0.7, 0.033), (0.17, 1.5, 0.15), (0.05, 25.0, 0.0))
DISTANCES = np.abs(RATES - RATES[:, None])
NEAR = np.less_equal(DISTANCES, 2 + 0.04 * RATES[:, None])  # the rates of one peak


@dataclass(frozen=True)
class Track:
    """The likeliest rate in each frame, oldest first."""

    rates: FloatArray
    indices: IntArray  # into RATES
    beliefs: FloatArray  # by frame and rate
    probabilities: FloatArray  # by frame and rate: that it is right, from that frame alone
    past: FloatArray  # the belief at the oldest frame from that frame and all before it


def tracked(probabilities: FloatArray, before: FloatArray | None) -> Track:
    """The track through the frames, given the belief at the frame before them."""
    evidence = (probabilities + FLOOR) ** EVIDENCE_WEIGHT
    forward, backward = evidence.copy(), np.ones(evidence.shape)
    if before is not None:
        forward[0] *= before @ _TRANSITIONS
    for frame in range(1, len(probabilities)):
        forward[frame] *= forward[frame - 1] @ _TRANSITIONS
        backward[-1 - frame] = _TRANSITIONS @ (backward[-frame] * evidence[-frame])
    beliefs = forward * backward
    beliefs /= beliefs.sum(axis=1, keepdims=True)
    indices = beliefs.argmax(axis=1)
    near = beliefs * NEAR[indices]
    return Track(near @ RATES / near.sum(axis=1), indices, beliefs, probabilities,
                 forward[0] / forward[0].sum())


def _transitions() -> FloatArray:
    total = np.zeros_like(DISTANCES)
    for probability, spread, share in MOVES:
        move = np.exp(-0.5 * (DISTANCES / (spread + share * RATES[:, None])) ** 2)
        total += probability * move / move.sum(axis=1, keepdims=True)
    return total


_TRANSITIONS = _transitions()
