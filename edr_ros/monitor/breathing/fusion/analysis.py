"""From the recent beats to a tracked rate, and all that the sequence model sees of them."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from edr_ros.dsp.network import Network, Singles
from edr_ros.dsp.samples import BoolArray, FloatArray
from edr_ros.monitor.breathing.fusion.cadence import mimicked_rates
from edr_ros.monitor.breathing.fusion.counting import SPAN_S, Breaths, counted
from edr_ros.monitor.breathing.fusion.evidence import Evidence
from edr_ros.monitor.breathing.fusion.frames import FRAME_S, NEWER_S, OLDER_S, FrameDescriber
from edr_ros.monitor.breathing.fusion.series import Series
from edr_ros.monitor.breathing.fusion.traces import traces_of
from edr_ros.monitor.breathing.fusion.tracker import Track, tracked

RECENT_S = 9.0  # the span of the recent rate, and the least of any


@dataclass(frozen=True)
class Analysis:
    """The best guess for one window, whether or not it deserves belief."""

    per_minute: float
    recent_per_minute: float
    recent_probability: float  # that the newest frames, each by itself, are near the track
    alias_per_minute: float  # the heart rate less the rate
    breaths: Breaths
    span_s: float  # that the rate covers
    features: Singles
    traces: Singles
    mimicked: BoolArray  # which of `spectra.RATES` steps would mimic


class Analyser:
    """Scores the frames, tracks the rate through them, and counts the breaths along the track."""

    def __init__(self, frame_network: Network, avoids_steps: bool = True) -> None:
        """A fit lets steps mislead the track, so that the later networks learn to doubt it."""
        self._avoids_steps = avoids_steps
        self._network = frame_network
        self._describer = FrameDescriber()
        self._track: Track | None = None
        self._end_s = 0.0
        self._evidence = Evidence()

    def update(self, series: Series, end_s: float) -> Analysis:
        """The analysis of the 30 s up to that time."""
        if self._track is not None and end_s - self._end_s < 1.5 * FRAME_S:
            before, older = self._track.past, self._track.probabilities[1:1 + len(OLDER_S)]
        else:
            before = None
            older = self._probabilities(self._describer.features(series, end_s, OLDER_S))
        newer = self._describer.features(series, end_s, NEWER_S)
        mimicked = mimicked_rates(newer, series.beats_per_minute)
        probabilities = np.concatenate([older, self._probabilities(newer)])
        track = tracked(probabilities * ~mimicked if self._avoids_steps else probabilities, before)
        self._track, self._end_s = track, end_s
        breaths = counted(series, track.rates, end_s)
        span_s = min(SPAN_S, max(RECENT_S, end_s - series.times_s[0] + series.interval_s))
        evidence, alias = self._evidence.weigh(series, track, breaths, newer, end_s, span_s)
        recent_probability = min(track.probabilities[frame, track.indices[frame]]
                                 for frame in (-2, -1))
        return Analysis(breaths.per_minute(span_s)[0], breaths.per_minute(RECENT_S)[0],
                        float(recent_probability), alias, breaths, span_s, evidence,
                        traces_of(series, track, breaths, end_s), mimicked)

    def _probabilities(self, features: Singles) -> FloatArray:
        logits = self._network.logits(features.reshape(len(features), -1).T)
        return special.expit(logits).reshape(features.shape[1:])
