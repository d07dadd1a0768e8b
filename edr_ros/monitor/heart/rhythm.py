"""Reads a strip with the rhythm network: where the beats are, and what each moment shows."""
from __future__ import annotations

import enum
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import special

from edr_ros.dsp.convnet import load_convnet
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.heart.strip import RATE_HZ
from edr_ros.monitor.heart.views import VIEWS, views_of


class Rhythm(enum.IntEnum):
    """What one moment of ECG shows."""

    BEATING = 0
    WAITING = 1  # a long gap in which a beat would have been seen
    VENTRICULAR = 2  # within a run of five or more ventricular beats over 100 a minute
    FIBRILLATING = 3
    UNREADABLE = 4


WEIGHTS = Path(__file__).with_name('rhythm.npz')
OUTPUTS = ('beat in first half', 'beat in second half', 'beat is ventricular',
           *(each.name.lower() for each in Rhythm))
BEAT_OUTPUTS, RHYTHM_OUTPUTS = slice(0, 2), slice(3, None)
VENTRICULAR_OUTPUT = 2  # only guides the fit
FRAME = 8  # columns of the strip
FRAME_S = FRAME / RATE_HZ
SLOT_S = FRAME_S / 2
REACH = 2  # slots, over which a narrow beat spreads its chance
REFRACTORY_SLOTS = 5  # 0.16 s: no heart beats faster than 375 a minute
SPLIT_SLOTS, SPLIT_CHANCE = 6, 1.3  # two peaks this near, and no likelier together, are one beat
FAINTEST_CHANCE = 0.15


@dataclass(frozen=True)
class Look:
    """What the network makes of one strip. Times count from the strip's start."""

    rhythms: FloatArray  # the chance of each `Rhythm`, by frame
    beats_s: FloatArray  # every possible beat, however doubtful
    beat_chances: FloatArray
    height: float


def look_at(strip: FloatArray, usual_height: float) -> Look:
    """Run the network on a strip of `views.LENGTH` columns."""
    views, height = views_of(strip, np.array(usual_height))
    logits = load_convnet(WEIGHTS, VIEWS, OUTPUTS).logits(views).astype(np.float64)
    slots, chances = _beats(special.expit(logits[:, BEAT_OUTPUTS]).ravel())
    odds = np.exp(logits[:, RHYTHM_OUTPUTS] - logits[:, RHYTHM_OUTPUTS].max(axis=1)[:, None])
    return Look(odds / odds.sum(axis=1)[:, None], slots * SLOT_S, chances, float(height))


def _beats(by_slot: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The place of each beat, to a fraction of a slot, and its chance.

    A wide or paced beat has no one moment, so its chance is gathered from the slots around it.
    """
    peaked = np.convolve(by_slot, _TRIANGLE, 'same')
    sums = np.convolve(by_slot, _BOX, 'same')
    padded = np.concatenate([[0], peaked, [0]])
    is_peak = (peaked > padded[:-2]) & (peaked >= padded[2:]) & (sums > FAINTEST_CHANCE)
    kept: list[int] = []
    for peak in is_peak.nonzero()[0].tolist():
        apart = peak - kept[-1] if kept else len(by_slot)
        if apart > SPLIT_SLOTS or (apart >= REFRACTORY_SLOTS
                                   and sums[peak] + sums[kept[-1]] > SPLIT_CHANCE):
            kept.append(peak)
        elif peaked[peak] > peaked[kept[-1]]:
            kept[-1] = peak
    places = np.array(kept, np.int64)
    edges = np.concatenate([[0], (places[1:] + places[:-1] + 1) // 2, [len(by_slot)]])
    totals = np.concatenate([[0], by_slot.cumsum()])
    chances = (totals[np.minimum(edges[1:], places + SPLIT_SLOTS + 1)]
               - totals[np.maximum(edges[:-1], places - SPLIT_SLOTS)])
    shifts = np.convolve(by_slot, _RAMP, 'same')[places] / sums[places]
    return shifts + places, np.minimum(chances, 1)


_RAMP = np.arange(REACH, -REACH - 1, -1.0)
_BOX = np.ones(len(_RAMP))
_TRIANGLE = REACH + 1 - np.abs(_RAMP)
