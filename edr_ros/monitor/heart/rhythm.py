"""Reads a strip with the rhythm network: where the beats are, and what each moment shows."""
from __future__ import annotations

import enum
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage, special

from edr_ros.dsp.convnet import load_convnet
from edr_ros.dsp.samples import FloatArray, IntArray
from edr_ros.dsp.small import median
from edr_ros.monitor.heart.strip import LOST, RATE_HZ
from edr_ros.monitor.heart.views import VIEWS, views_of


class Rhythm(enum.IntEnum):
    """What one moment of ECG shows."""

    BEATING = 0
    WAITING = 1  # a long gap in which a beat would have been seen
    VENTRICULAR = 2  # within a run of five or more ventricular beats over 100 a minute
    FIBRILLATING = 3
    UNREADABLE = 4
    COMPRESSIONS = 5  # of the chest, in a resuscitation


WEIGHTS = Path(__file__).with_name('rhythm.npz')
OUTPUTS = ('beat in first half', 'beat in second half', 'beat is ventricular',
           *(each.name.lower() for each in Rhythm))
BEAT_OUTPUTS, RHYTHM_OUTPUTS = slice(0, 2), slice(3, None)
VENTRICULAR_OUTPUT = 2  # only guides the fit
FRAME = 8  # columns of the strip
FRAME_S = FRAME / RATE_HZ
SLOT_S = FRAME_S / 2
REACH = 2  # slots, over which a narrow beat spreads its probability
REFRACTORY_SLOTS = 5  # 0.16 s: no heart beats faster than 375 a minute
# Two peaks this near are one beat, unless their probabilities add up to more than this.
SPLIT_SLOTS, SPLIT_PROBABILITY = 6, 1.3
LONG_LOSS_COLUMNS = 75  # 0.6 s: nothing can be known of what lay in a longer loss
FAINTEST_PROBABILITY = 0.15  # a peak with less is not even a candidate
BEAT_PROBABILITY = 0.5  # a candidate with this much is a beat


@dataclass(frozen=True)
class Prediction:
    """What the network makes of one strip. Times count from the strip's start."""

    rhythms: FloatArray  # the probability of each `Rhythm`, by frame
    beats_s: FloatArray  # every possible beat, however doubtful
    beat_probabilities: FloatArray
    wave: FloatArray  # the strip without its baseline, in the ECG's own unit

    def qrs_height(self) -> float:
        """How far the median beat reaches from the baseline. There must be a beat."""
        return float(median(np.abs(self._around_beats(_QRS_COLUMNS)).max(axis=1)))

    def beat_waves(self) -> FloatArray:
        """A row for each beat, from its P wave to its T wave."""
        return self._around_beats(_BEAT_COLUMNS)

    def _around_beats(self, columns: IntArray) -> FloatArray:
        beats_s = self.beats_s[self.beat_probabilities >= BEAT_PROBABILITY]
        places = np.rint(beats_s * RATE_HZ).astype(int)[:, None] + columns
        return self.wave.take(places, mode='clip')


def predict(strip: FloatArray, usual_height: float) -> Prediction:
    """Run the network on a strip of `views.LENGTH` columns."""
    views, wave = views_of(strip, np.array(usual_height))
    logits = load_convnet(WEIGHTS, VIEWS, OUTPUTS).logits(views).astype(np.float64)
    slots, probabilities = _beats(special.expit(logits[:, BEAT_OUTPUTS]).ravel())
    if strip[LOST].any():  # the network can place a beat in a short loss, but not in a long one
        unknown = ndimage.minimum_filter1d(strip[LOST], LONG_LOSS_COLUMNS) > 0
        known = ~unknown.take(np.rint(slots * SLOT_S * RATE_HZ).astype(int), mode='clip')
        slots, probabilities = slots[known], probabilities[known]
    odds = np.exp(logits[:, RHYTHM_OUTPUTS] - logits[:, RHYTHM_OUTPUTS].max(axis=1)[:, None])
    return Prediction(odds / odds.sum(axis=1)[:, None], slots * SLOT_S, probabilities, wave)


def unreadability(rhythms: FloatArray) -> FloatArray:
    """The probability of noise, fibrillation or compressions, in which any beat is a guess."""
    return (rhythms[..., Rhythm.UNREADABLE] + rhythms[..., Rhythm.FIBRILLATING]
            + rhythms[..., Rhythm.COMPRESSIONS])


def _beats(by_slot: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The place of each beat, to a fraction of a slot, and its probability.

    A wide or paced beat has no one moment, so its probability is gathered from nearby slots.
    """
    peaked = np.convolve(by_slot, _TRIANGLE, 'same')
    sums = np.convolve(by_slot, _BOX, 'same')
    padded = np.concatenate([[0], peaked, [0]])
    is_peak = (peaked > padded[:-2]) & (peaked >= padded[2:]) & (sums > FAINTEST_PROBABILITY)
    kept: list[int] = []
    for peak in is_peak.nonzero()[0].tolist():
        apart = peak - kept[-1] if kept else len(by_slot)
        if apart > SPLIT_SLOTS or (apart >= REFRACTORY_SLOTS
                                   and sums[peak] + sums[kept[-1]] > SPLIT_PROBABILITY):
            kept.append(peak)
        elif peaked[peak] > peaked[kept[-1]]:
            kept[-1] = peak
    places = np.array(kept, np.int64)
    edges = np.concatenate([[0], (places[1:] + places[:-1] + 1) // 2, [len(by_slot)]])
    totals = np.concatenate([[0], by_slot.cumsum()])
    probabilities = (totals[np.minimum(edges[1:], places + SPLIT_SLOTS + 1)]
                     - totals[np.maximum(edges[:-1], places - SPLIT_SLOTS)])
    shifts = np.convolve(by_slot, _RAMP, 'same')[places] / sums[places]
    return shifts + places, np.minimum(probabilities, 1)


_QRS_COLUMNS = np.arange(-10, 11)  # 80 ms on either side of a beat
_BEAT_COLUMNS = np.arange(-20, 36)  # from 160 ms before a beat to 280 ms after it
_RAMP = np.arange(REACH, -REACH - 1, -1.0)
_BOX = np.ones(len(_RAMP))
_TRIANGLE = REACH + 1 - np.abs(_RAMP)
