"""One patch over a bad radio: from chunks as they arrive to readings."""
from __future__ import annotations

import math
from collections import deque
from dataclasses import replace

from edr_ros.dsp.samples import checked_sample_rate
from edr_ros.errors import InputError
from edr_ros.monitor import Monitor
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.heart.memory import HeartMemory
from edr_ros.monitor.reading import STEP_S, Reading, Trace
from edr_ros.monitor.status import Status
from edr_ros.monitor.streams.acceleration import AccelerationBuffer, check_acceleration
from edr_ros.monitor.streams.sequence import MAX_GAP_S, Losses, Sequence
from edr_ros.monitor.vitals import Vitals
from edr_ros.support.text import MAX_ID_LENGTH

MAX_CHUNK_SAMPLES = 250_000  # two minutes at 2000 Hz
RESTART_S = 2.0  # this much ECG on a new sample count, and none on the old, means a reboot
CONFLICT_S = STEP_S / 2  # stray ECG in one step that shows a second patch, not a late message
ACCELERATION_WAIT_S = 4.0  # a reading waits for late acceleration while this much ECG arrives


def check_chunk(chunk: EcgChunk) -> None:
    """Raise an InputError for a chunk that no patch should send."""
    if not chunk.casualty_id:
        raise InputError('casualty_id is empty')
    if len(chunk.casualty_id) > MAX_ID_LENGTH or len(chunk.patch_id) > MAX_ID_LENGTH:
        raise InputError(f'casualty_id or patch_id is longer than {MAX_ID_LENGTH} characters')
    checked_sample_rate(chunk.sample_rate_hz)
    count = len(chunk.millivolts)
    if count > MAX_CHUNK_SAMPLES:
        raise InputError(f'a message has {count} samples, above the limit of {MAX_CHUNK_SAMPLES}')
    if chunk.ppg is not None and len(chunk.ppg) != count:
        raise InputError(f'ppg has {len(chunk.ppg)} values for {count} ECG samples')
    for each in chunk.acceleration:
        check_acceleration(each)


class Patch:
    """Follows one patch through losses, repeats, reboots and changes of sample rate."""

    def __init__(self, method: str, detector: str | None = None) -> None:
        self.losses = Losses()
        self.memory = HeartMemory()  # shared by the monitors of all its runs
        self._method = method
        self._detector = detector
        self._run: _Run | None = None
        self._strays: list[EcgChunk] = []  # the newest chunks, if they do not fit the run
        self._stray_run_s = 0.0
        self._stray_since_reading_s = 0.0
        self._empty_reading_s = -math.inf

    def add(self, chunk: EcgChunk) -> list[Vitals]:
        """Take a checked chunk, and return the readings that it completes."""
        if not len(chunk.millivolts):
            return self._add_empty(chunk)
        if self._run is None:
            self._run = self._new_run(chunk)
        if self._run.sequence.fits(chunk):
            self.losses.discarded_chunks += len(self._strays)
            self._strays, self._stray_run_s = [], 0.0
            return self._unless_conflicting(self._run.add(chunk))
        return self._add_stray(chunk)

    def trace(self) -> tuple[float, Trace] | None:
        """The signals behind the newest reading, and the patch's time at their time zero."""
        return None if self._run is None else (self._run.origin_s, self._run.monitor.trace())

    def withheld(self, chunk: EcgChunk, status: Status) -> Vitals:
        """A reading without rates, at the end of the chunk."""
        ecg_time_s = (chunk.first_sample + len(chunk.millivolts)) / chunk.sample_rate_hz
        return Vitals(chunk.casualty_id, chunk.end_s, Reading(ecg_time_s, status), self._method,
                      chunk.patch_id)

    def _new_run(self, first: EcgChunk) -> _Run:
        monitor = Monitor(first.sample_rate_hz, self._method, detector=self._detector,
                          memory=self.memory)
        return _Run(first, monitor, self.losses)

    def _add_empty(self, chunk: EcgChunk) -> list[Vitals]:
        """Some patches stop sampling when they come off, and only say that they have."""
        if not chunk.lead_off:
            return []
        self._run = None  # its count stands still, so the old window would look current
        if abs(chunk.time_s - self._empty_reading_s) < STEP_S:
            return []
        self._empty_reading_s = chunk.time_s
        self.memory.note_lead_off(STEP_S)
        return [self.withheld(chunk, Status.LEAD_OFF)]

    def _add_stray(self, chunk: EcgChunk) -> list[Vitals]:
        duration_s = len(chunk.millivolts) / chunk.sample_rate_hz
        self._strays.append(chunk)
        self._stray_run_s += duration_s
        self._stray_since_reading_s += duration_s
        found = self._restart() if self._stray_run_s >= RESTART_S else []
        if not found and self._stray_since_reading_s >= 2 * STEP_S:
            # No run lasts long enough for a reading, as when a driver never advances its count.
            found = [self.withheld(chunk, Status.CONFLICT)]
        return self._unless_conflicting(found)

    def _restart(self) -> list[Vitals]:
        strays, self._strays, self._stray_run_s = self._strays, [], 0.0
        self.losses.restarts += 1
        self._run = run = self._new_run(strays[0])
        return [vitals for chunk in strays if run.sequence.fits(chunk)
                for vitals in run.add(chunk)]

    def _unless_conflicting(self, found: list[Vitals]) -> list[Vitals]:
        """Withhold readings made while a second stream arrived, which may be someone else's."""
        if not found:
            return found
        conflict, self._stray_since_reading_s = self._stray_since_reading_s >= CONFLICT_S, 0.0
        return [replace(vitals, reading=Reading(vitals.reading.time_s, Status.CONFLICT))
                if conflict and vitals.reading.status is not Status.WARMING_UP else vitals
                for vitals in found]


class _Run:
    """A monitor for one unbroken run of the count.

    Its steps fall on multiples of `STEP_S` of the patch's own count, so that monitors that start
    listening at different times read the same windows.
    """

    def __init__(self, first: EcgChunk, monitor: Monitor, losses: Losses) -> None:
        rate_hz = first.sample_rate_hz
        self.origin_s = first.first_sample // (STEP_S * rate_hz) * STEP_S
        self.monitor = monitor
        self.sequence = Sequence(first.first_sample, rate_hz, losses)
        missed = round(first.first_sample % (STEP_S * rate_hz))
        self._origin_sample = first.first_sample - missed
        self.monitor.push([math.nan] * missed)
        self._acceleration = AccelerationBuffer()
        self._held: deque[EcgChunk] = deque()

    def add(self, chunk: EcgChunk) -> list[Vitals]:
        for each in chunk.acceleration:
            self._acceleration.add(each)
        self._held += self.sequence.add(chunk)
        found = []
        while self._held and (not self._acceleration.kept or self._place_acceleration()):
            part = self._held.popleft()
            found += [self._vitals(part, reading) for reading in self.monitor.push(
                part.millivolts, part.ppg, lead_off=part.lead_off)]
        return found

    def _place_acceleration(self) -> bool:
        """Give the monitor the acceleration of the step that the next part completes, if any.

        Returns False if the part must wait, because that acceleration is still arriving.
        """
        part, (filled, lacking) = self._held[0], self.monitor.progress
        if len(part.millivolts) < lacking:
            return True
        buffer, rate_hz = self._acceleration, part.sample_rate_hz
        first, end = part.first_sample - filled, part.first_sample + lacking
        newest_s = self.sequence.next_sample / rate_hz
        buffer.keep_between(first / rate_hz, newest_s + MAX_GAP_S)  # the rest is another run's
        if not buffer.kept:
            return True
        if (buffer.falls_short(first / rate_hz, end / rate_hz)
                and newest_s - end / rate_hz < ACCELERATION_WAIT_S):
            return False
        self.monitor.place_acceleration(buffer.rows(first, end - first, rate_hz),
                                        buffer.kept[-1].upright_axis)
        if len(part.millivolts) > lacking:
            self._held[0] = part.part(lacking)
            self._held.appendleft(part.part(0, lacking))
        return True

    def _vitals(self, chunk: EcgChunk, reading: Reading) -> Vitals:
        chunk_start_s = (chunk.first_sample - self._origin_sample) / chunk.sample_rate_hz
        return Vitals(chunk.casualty_id, chunk.time_s + reading.time_s - chunk_start_s,
                      replace(reading, time_s=self.origin_s + reading.time_s),
                      self.monitor.method, chunk.patch_id)
