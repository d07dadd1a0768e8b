"""Joins the network's predictions for overlapping strips into one history."""
from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.heart.rhythm import (
    BEAT_PROBABILITY,
    FRAME_S,
    REFRACTORY_SLOTS,
    SLOT_S,
    Prediction,
    Rhythm,
)

KEPT_S = 40.0  # long enough to hold two of a very slow heart's pauses
# A prediction replaces the last one from this far into its strip, where it has more context.
TAKES_OVER_S = 3.2
TIME, PROBABILITY = range(2)  # the columns of the candidates


@dataclass(frozen=True)
class Gaps:
    """The time between each two beats. Each array has one entry for a gap."""

    starts_s: FloatArray
    ends_s: FloatArray
    error_probabilities: FloatArray  # that an end is no beat, or that a beat lies between them
    rhythms: FloatArray  # the mean probability of each `Rhythm`

    @property
    def lengths_s(self) -> FloatArray:
        """How long each is."""
        return self.ends_s - self.starts_s


@dataclass(frozen=True)
class RhythmHistory:
    """Times are in seconds since the stream began."""

    frames_s: FloatArray = field(default_factory=lambda: np.empty(0))
    rhythms: FloatArray = field(default_factory=lambda: np.empty((0, len(Rhythm))))
    candidates: FloatArray = field(default_factory=lambda: np.empty((0, 2)))

    @property
    def end_s(self) -> float:
        """The time of the newest frame."""
        return float(self.frames_s[-1])

    @property
    def beats_s(self) -> FloatArray:
        """The times of the beats."""
        return self.candidates[self.candidates[:, PROBABILITY] >= BEAT_PROBABILITY, TIME]

    def with_prediction(self, prediction: Prediction, start_s: float) -> RhythmHistory:
        """The history with a newer prediction, whose strip starts at that time."""
        frames_s = start_s + FRAME_S * np.arange(len(prediction.rhythms))
        cut_s, oldest_s = max(0.0, start_s + TAKES_OVER_S), frames_s[-1] - KEPT_S
        kept = slice(*self.frames_s.searchsorted([oldest_s, cut_s]))
        fresh = frames_s.searchsorted(cut_s)
        old = self.candidates[slice(*self.candidates[:, TIME].searchsorted([oldest_s, cut_s]))]
        new = np.array([start_s + prediction.beats_s, prediction.beat_probabilities]).T
        # The two predictions may put one beat on either side of the cut.
        reach_s = REFRACTORY_SLOTS * SLOT_S
        after_s = max(0.0, cut_s - reach_s / 2, *(old[-1:, TIME] + reach_s))
        return RhythmHistory(np.concatenate([self.frames_s[kept], frames_s[fresh:]]),
                             np.concatenate([self.rhythms[kept], prediction.rhythms[fresh:]]),
                             np.concatenate([old, new[new[:, TIME] >= after_s]]))

    def mean(self, start_s: float, end_s: float) -> FloatArray:
        """The mean probability of each `Rhythm` over a span."""
        rows = self.rhythms[slice(*self.frames_s.searchsorted([start_s, end_s]))]
        return rows.sum(axis=0) / max(1, len(rows))

    def gaps(self) -> Gaps:
        """Every gap that has ended."""
        times_s, probabilities = self.candidates.T
        beats = (probabilities >= BEAT_PROBABILITY).nonzero()[0]
        errors = np.minimum(probabilities, 1 - probabilities)
        worst = np.maximum.reduceat(errors, beats)[:-1] if len(beats) else np.empty(0)
        edges = self.frames_s.searchsorted(times_s[beats])
        sums = np.concatenate([np.zeros((1, len(Rhythm))), self.rhythms.cumsum(axis=0)])[edges]
        counts = np.maximum(edges[1:] - edges[:-1], 1)[:, None]
        return Gaps(times_s[beats[:-1]], times_s[beats[1:]], np.maximum(worst, errors[beats[1:]]),
                    (sums[1:] - sums[:-1]) / counts)

    def stretches(self, probabilities: FloatArray, least: float) -> list[tuple[float, float]]:
        """The start and end of each stretch of frames whose smoothed probability is that high."""
        smooth = np.convolve(probabilities, _SMOOTHING, 'same') / np.convolve(
            np.ones(len(probabilities)), _SMOOTHING, 'same')
        high = np.concatenate([[False], smooth >= least, [False]])
        edges = (high[1:] != high[:-1]).nonzero()[0]
        return list(zip(self.frames_s[edges[::2]].tolist(),
                        (self.frames_s[edges[1::2] - 1] + FRAME_S).tolist(), strict=True))


_SMOOTHING = np.ones(9)  # about 0.6 s
