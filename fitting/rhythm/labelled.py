"""ECG with labels that may be partial: for each moment, the rhythms that it could show."""
from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from edr_ros.dsp.samples import BoolArray, FloatArray
from edr_ros.monitor.heart.rhythm import Rhythm

RATE_HZ = 250.0  # of every example, until `through_patch` resamples it
BEATING, WAITING, VENTRICULAR, FIBRILLATING, UNREADABLE, COMPRESSIONS = (
    1 << each for each in Rhythm)
# Of a recording with no label. Compressions are left out, since next to none of them has any.
ANYTHING = BEATING | WAITING | VENTRICULAR | FIBRILLATING | UNREADABLE
BEATS_KNOWN = 1 << len(Rhythm)  # the list of beats is complete here
LONG_GAP_S, SHORT_GAP_S = 1.35, 1.1  # a gap between the two may count as either
RUN_BEATS = 5
RUN_GAP_S, DOUBTFUL_RUN_GAP_S = 0.6, 0.68
BLUR_S = 0.15  # no label's edge is known better than this


@dataclass(frozen=True)
class Labelled:
    """One lead at `RATE_HZ`."""

    ecg: FloatArray
    flags: np.ndarray  # for each sample, the rhythms that it may show, and `BEATS_KNOWN`
    beats_s: FloatArray
    ventricular: FloatArray  # for each beat 0, 1 or NaN for unknown
    height: float  # of its clear beats, from trough to peak; zero if it has none

    @property
    def duration_s(self) -> float:
        """The length of the ECG."""
        return len(self.ecg) / RATE_HZ

    def excerpt(self, start_s: float, duration_s: float, speed: float = 1.0) -> Labelled:
        """A part, played faster. It is moved to lie within the ECG."""
        count = round(duration_s * RATE_HZ)
        first = int(np.clip(start_s * RATE_HZ, 0, max(0, len(self.ecg) - count * speed - 2)))
        part = self.ecg[first:first + int(count * speed) + 2].astype(np.float64)
        places = np.minimum(np.arange(count) * speed, len(part) - 1)
        ecg = (part[:count] if speed == 1 and len(part) >= count
               else np.interp(places, np.arange(len(part)), part))
        beats_s = (self.beats_s - first / RATE_HZ) / speed
        kept = (beats_s >= 0) & (beats_s < duration_s)
        flags = self.flags[first + places.astype(int)]
        flags[places == len(part) - 1] = ANYTHING
        return Labelled(ecg, flags, beats_s[kept], self.ventricular[kept], self.height)

    def spliced(self, other: Labelled, start_s: float) -> Labelled:
        """With the other's ECG and labels in place of its own, from that time."""
        first = round(start_s * RATE_HZ)
        count = min(len(other.ecg), len(self.ecg) - first)
        part, ecg, flags = slice(first, first + count), self.ecg.copy(), self.flags.copy()
        fade = np.minimum(np.arange(len(other.ecg)), np.arange(len(other.ecg))[::-1])[:count] / 12
        if not first:
            fade[:12] = 1
        ecg[part] += np.minimum(fade, 1) * (other.ecg[:count] - ecg[part])
        flags[part] = other.flags[:count]
        kept = (self.beats_s < start_s) | (self.beats_s > start_s + other.duration_s)
        beats_s = np.concatenate([self.beats_s[kept], other.beats_s + start_s])
        order = beats_s.argsort()
        return replace(self, ecg=ecg, flags=flags, beats_s=beats_s[order], ventricular=(
            np.concatenate([self.ventricular[kept], other.ventricular])[order]))


def uniform(ecg: FloatArray, flags: int, height: float = 0.0) -> Labelled:
    """ECG with no beats listed, and the same flags throughout."""
    return Labelled(ecg, np.full(len(ecg), flags, np.uint8), np.empty(0), np.empty(0), height)


def span(start_s: float, end_s: float) -> slice:
    """The samples between two times."""
    return slice(max(0, round(start_s * RATE_HZ)), max(0, round(end_s * RATE_HZ)))


def flags_of(beats_s: FloatArray, ventricular: FloatArray, count: int) -> np.ndarray:
    """The flags that follow from a complete list of beats, which may reach beyond the ECG."""
    gaps_s = np.diff(beats_s, prepend=-np.inf, append=np.inf)
    by_gap = (gaps_s < LONG_GAP_S) * BEATING | (gaps_s > SHORT_GAP_S) * WAITING
    by_gap[[0, -1]] = BEATING | WAITING
    flags = by_gap[beats_s.searchsorted(np.arange(count) / RATE_HZ)].astype(np.uint8)
    for start_s, end_s in _runs(beats_s, ventricular != 0, DOUBTFUL_RUN_GAP_S, RUN_BEATS - 1):
        flags[span(start_s, end_s)] |= VENTRICULAR
    for start_s, end_s in _runs(beats_s, ventricular == 1, RUN_GAP_S, RUN_BEATS):
        flags[span(start_s, end_s)] = VENTRICULAR
    return flags | BEATS_KNOWN


def blurred(flags: np.ndarray, rate_hz: float) -> np.ndarray:
    """The flags, with each rhythm allowed a little beyond its edges."""
    length = 2 * round(BLUR_S * rate_hz) + 1
    rhythms = [ndimage.maximum_filter1d(flags & (1 << each), length) for each in Rhythm]
    return np.bitwise_or.reduce([*rhythms, flags & BEATS_KNOWN])


def stretches(mask: BoolArray) -> list[tuple[int, int]]:
    """The start and end of each unbroken stretch that is true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def _runs(beats_s: FloatArray, chosen: BoolArray, gap_s: float,
          count: int) -> list[tuple[float, float]]:
    linked = chosen[1:] & chosen[:-1] & (np.diff(beats_s) < gap_s)
    return [(beats_s[first] - 0.1, beats_s[last] + 0.2) for first, last in stretches(linked)
            if last - first + 1 >= count]
