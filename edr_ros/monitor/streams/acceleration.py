"""Lines acceleration up with the ECG, since the two travel apart and need not arrive in step."""
from __future__ import annotations

import math
from collections import deque
from dataclasses import replace

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.errors import InputError
from edr_ros.monitor.chunk import Acceleration, EcgChunk
from edr_ros.monitor.motion.state import checked_axis
from edr_ros.support.bounded import keep_newest
from edr_ros.support.text import MAX_ID_LENGTH

RATES_HZ = (10.0, 10_000.0)  # the slowest that shows steps, and far above any wearable's
MAX_SAMPLES = 100_000  # that are kept of one patch, and so also in one message
MAX_MESSAGES = 5000  # that are kept of one patch
MAX_GAP_S = 0.2  # a row further than this from any sample is lost
_ROUNDING_S = 1e-4  # times this close are the same


def check_acceleration(acceleration: Acceleration) -> None:
    """Raise an InputError for what no patch should send."""
    if not RATES_HZ[0] <= acceleration.sample_rate_hz <= RATES_HZ[1]:
        raise InputError(f'sample_rate_hz must be from {RATES_HZ[0]:g} to {RATES_HZ[1]:g}, '
                         f'not {acceleration.sample_rate_hz:g}')
    if not math.isfinite(acceleration.ecg_time_s):
        raise InputError('ecg_time_s must be finite')
    if len(acceleration.rows_g) > MAX_SAMPLES:
        raise InputError(f'a message has more than {MAX_SAMPLES} samples')
    checked_axis(acceleration.upright_axis)


class AccelerationBuffer:
    """One patch's acceleration that no reading has used yet, in bounded memory."""

    def __init__(self) -> None:
        self.kept: deque[Acceleration] = deque()
        self._samples = 0

    def add(self, acceleration: Acceleration) -> None:
        """Add a message that has passed `check_acceleration`. The oldest make room for it."""
        self.kept.append(acceleration)
        self._samples += len(acceleration.rows_g)
        while self._samples > MAX_SAMPLES or len(self.kept) > MAX_MESSAGES:
            self._samples -= len(self.kept.popleft().rows_g)

    def keep_between(self, start_s: float, end_s: float) -> None:
        """Drop what lies wholly outside a span."""
        self.kept = deque(each for each in self.kept
                          if each.end_s > start_s + _ROUNDING_S and each.ecg_time_s < end_s)
        self._samples = sum(len(each.rows_g) for each in self.kept)

    def falls_short(self, start_s: float, end_s: float) -> bool:
        """Whether the newest sample lies within the span, so that more is still to come."""
        return start_s < max(each.end_s for each in self.kept) < end_s - _ROUNDING_S

    def rows(self, first_sample: int, count: int, rate_hz: float) -> FloatArray | None:
        """A row for each of these ECG samples, made only from what lies among them."""
        wanted_s = (first_sample + np.arange(count + 1)) / rate_hz
        times_s = np.concatenate([each.ecg_time_s + np.arange(len(each.rows_g))
                                  / each.sample_rate_hz for each in self.kept])
        rows_g = np.concatenate([each.rows_g for each in self.kept])
        used = ((times_s > wanted_s[0] - _ROUNDING_S) & (times_s < wanted_s[-1] - _ROUNDING_S)
                & np.isfinite(rows_g).all(axis=1))
        times_s, places = np.unique(times_s[used], return_index=True)
        if not len(times_s):
            return None
        wanted_s = wanted_s[:-1]
        found = np.array([np.interp(wanted_s, times_s, axis) for axis in rows_g[used][places].T]).T
        nearest = np.rint(np.interp(wanted_s, times_s, np.arange(len(times_s)))).astype(int)
        found[np.abs(times_s[nearest] - wanted_s) > MAX_GAP_S] = np.nan
        return found


class PendingAcceleration:
    """Holds each patch's acceleration until it can be attached to that patch's next ECG chunk."""

    def __init__(self, max_patches: int) -> None:
        self._max_patches = max_patches
        self._waiting: dict[tuple[str, str], AccelerationBuffer] = {}

    def add(self, casualty_id: str, patch_id: str, acceleration: Acceleration) -> None:
        """Take a message's contents, or raise an InputError that says why they are refused."""
        check_acceleration(acceleration)
        if not 0 < len(casualty_id) <= MAX_ID_LENGTH >= len(patch_id):
            raise InputError(f'casualty_id is empty, or an id is over {MAX_ID_LENGTH} characters')
        track = self._waiting.get((casualty_id, patch_id)) or AccelerationBuffer()
        track.add(acceleration)
        keep_newest(self._waiting, (casualty_id, patch_id), track, self._max_patches)

    def attached_to(self, chunk: EcgChunk) -> EcgChunk:
        """The chunk, with the acceleration that has arrived since the last one."""
        track = self._waiting.pop((chunk.casualty_id, chunk.patch_id), None)
        return replace(chunk, acceleration=tuple(track.kept)) if track else chunk
