"""Puts one patch's chunks back in order, by their sample count alone."""
from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from edr_ros.monitor.chunk import EcgChunk

REORDER_S = 0.6  # ECG that may pile up behind a missing chunk before that chunk counts as lost
MAX_LATE_S = 10.0  # a chunk from further back belongs to another run of the count
MAX_GAP_S = 60.0  # after a longer gap nothing from before is of use


@dataclass
class Losses:
    """What has gone wrong with a patch's stream so far."""

    received_s: float = 0.0
    lost_s: float = 0.0
    discarded_chunks: int = 0  # repeated, or too late to use
    restarts: int = 0


class Sequence:
    """One unbroken run of a patch's count, at one sample rate."""

    def __init__(self, first_sample: int, sample_rate_hz: float, losses: Losses) -> None:
        self.next_sample = first_sample
        self._rate_hz = sample_rate_hz
        self._losses = losses
        self._waiting: dict[int, EcgChunk] = {}
        # The samples before `next_sample`, which tell a repeated chunk from another patch's.
        self._recent = np.full(round(MAX_LATE_S * sample_rate_hz), np.nan, dtype=np.float32)

    def fits(self, chunk: EcgChunk) -> bool:
        """Whether the chunk belongs to this run, even if it is late, early or a repeat."""
        behind = self.next_sample - chunk.first_sample
        if (chunk.sample_rate_hz != self._rate_hz
                or not -MAX_GAP_S * self._rate_hz <= behind <= len(self._recent)):
            return False
        if behind <= 0:
            return True
        theirs = chunk.millivolts[:behind]
        ours = self._recent[-behind:][:len(theirs)]
        return not np.any((ours < theirs) | (ours > theirs))  # a lost sample agrees with any

    def add(self, chunk: EcgChunk) -> list[EcgChunk]:
        """Take a chunk that fits, and return what can now follow on, with NaN in the gaps."""
        rival = self._waiting.get(chunk.first_sample)
        if (_end(chunk) <= self.next_sample
                or (rival is not None and _end(rival) >= _end(chunk))):
            self._losses.discarded_chunks += 1
            return []
        self._waiting[chunk.first_sample] = chunk
        ready = []
        while self._waiting:
            first = min(self._waiting)
            if first > self.next_sample:
                if max(self._waiting) - first < REORDER_S * self._rate_hz:
                    break
                ready.append(self._gap_before(self._waiting[first]))
            ready += self._take(self._waiting.pop(first))
        return ready

    def _gap_before(self, chunk: EcgChunk) -> EcgChunk:
        count = chunk.first_sample - self.next_sample
        gap = replace(chunk, time_s=chunk.time_s - count / self._rate_hz, lead_off=False,
                      first_sample=self.next_sample, ppg=None,
                      millivolts=np.full(count, np.nan, dtype=np.float32))
        self._losses.lost_s += count / self._rate_hz
        self._advance(gap)
        return gap

    def _take(self, chunk: EcgChunk) -> list[EcgChunk]:
        """The part of the chunk that is new."""
        known = self.next_sample - chunk.first_sample
        if known >= len(chunk.millivolts):
            return []
        if known:
            chunk = chunk.part(known)
        self._losses.received_s += len(chunk.millivolts) / self._rate_hz
        self._advance(chunk)
        return [chunk]

    def _advance(self, chunk: EcgChunk) -> None:
        self.next_sample = _end(chunk)
        self._recent = np.concatenate((self._recent, chunk.millivolts))[-len(self._recent):]


def _end(chunk: EcgChunk) -> int:
    return chunk.first_sample + len(chunk.millivolts)
