"""A recording with its reference, whichever dataset it came from."""
from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.samples import FloatArray
from edr_ros.errors import InputError

Span = tuple[float, float]  # a start and an end, in seconds

MIN_LABELLED_SHARE = 0.5  # this much of a window must be labelled for it to have a reference rate
MAX_DISAGREEMENT_PER_MINUTE = 2.0  # between two labellers, for a reference that is certain


@dataclass(frozen=True)
class Record:
    """One subject's signals, all at one sample rate with NaN where lost, and their labels."""

    name: str
    sample_rate_hz: float
    ecg: FloatArray
    ppg: FloatArray | None = None
    respiration: FloatArray | None = None
    breaths_s: tuple[FloatArray, ...] = ()  # one mark a breath, one array for each labeller
    beats_s: FloatArray | None = None
    breath_artefacts: tuple[Span, ...] = ()  # where the labels cannot be trusted
    beat_artefacts: tuple[Span, ...] = ()

    @property
    def duration_s(self) -> float:
        """The length of the signals."""
        return len(self.ecg) / self.sample_rate_hz

    def channel(self, name: str, first_s: float = math.inf) -> FloatArray:
        """The start of `ecg`, `ppg` or `respiration`, with lost samples bridged."""
        values = getattr(self, name)
        if values is None:
            raise InputError(f'this study needs a {name} signal, and there is none')
        return bridged(values[:round(min(first_s, self.duration_s) * self.sample_rate_hz)])

    def reference_rate(self, span: Span) -> float:
        """Breaths a minute in the labelled part of the span, averaged over the labellers."""
        rates = self._rates(span)
        return float(np.mean(rates)) if rates else math.nan

    def certain_rate(self, span: Span) -> float:
        """Like `reference_rate`, but NaN unless the whole span is labelled and labellers agree."""
        start_s, end_s = span
        rates = self._rates(span)
        if not rates or max(rates) - min(rates) > MAX_DISAGREEMENT_PER_MINUTE:
            return math.nan
        if any(not len(marks) or marks[0] > start_s or marks[-1] < end_s
               for marks in self.breaths_s):
            return math.nan
        if any(first < end_s and last > start_s for first, last in self.breath_artefacts):
            return math.nan
        return float(np.mean(rates))

    def sped_up(self, speed: float) -> Record:
        """The record played faster, which raises the breathing and the heart rate alike."""
        def sooner(spans: tuple[Span, ...]) -> tuple[Span, ...]:
            return tuple((first / speed, last / speed) for first, last in spans)

        return replace(self, sample_rate_hz=self.sample_rate_hz * speed,
                       breaths_s=tuple(marks / speed for marks in self.breaths_s),
                       beats_s=None if self.beats_s is None else self.beats_s / speed,
                       breath_artefacts=sooner(self.breath_artefacts),
                       beat_artefacts=sooner(self.beat_artefacts))

    def _rates(self, span: Span) -> list[float]:
        """Each labeller's rate. A breath that is partly inside the span counts in part."""
        rates = []
        for marks in self.breaths_s:
            if len(marks) < 2:
                continue
            first_s, last_s = np.clip(span, marks[0], marks[-1])
            if last_s - first_s >= MIN_LABELLED_SHARE * (span[1] - span[0]):
                counts = np.interp([first_s, last_s], marks, np.arange(len(marks)))
                rates.append(60 * (counts[1] - counts[0]) / (last_s - first_s))
        return rates


def windows(duration_s: float, window_s: float, step_s: float | None = None) -> list[Span]:
    """Every whole window of a signal. Without a step, they follow each other end to end."""
    step_s = step_s or window_s
    count = math.floor((duration_s - window_s) / step_s + 1e-9) + 1
    return [(index * step_s, index * step_s + window_s) for index in range(count)]


def cut(values: FloatArray, sample_rate_hz: float, span: Span) -> FloatArray:
    """The samples of a span, from each row if there are several."""
    return values[..., round(span[0] * sample_rate_hz):round(span[1] * sample_rate_hz)]
