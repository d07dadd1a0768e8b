"""Which columns of a text table are times or counters, and which of them to go by.

A column is an axis if it is named as a time, or if it counts up and nothing names it otherwise. It
gives a sample rate unless it may be a counter: a packet's number is not a second.
"""
from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.errors import InputError
from edr_ros.recordings import labels, shapes
from edr_ros.recordings.clock import Clock, measure_clock
from edr_ros.recordings.text.table import TextTable

# The gap that is assumed between blocks with no start time. No analysis window spans it.
_UNKNOWN_BREAK_S = 10.0


@dataclass(frozen=True)
class Axis:
    """A column of times or of sample or packet numbers."""

    column: int
    clock: Clock
    period: float | None  # the value at which it wraps around
    is_named: bool  # its name or its unit says that it is a time

    @property
    def rank(self) -> tuple[bool, ...]:
        """A sort key: the axis with the lowest rank is the best source of timing."""
        return self.clock.sample_rate_hz is None, not self.is_named, not self.clock.is_even


def is_axis(table: TextTable, column: int, name: str, unit: str) -> bool:
    """Whether the column tells when its rows were sampled."""
    if table.spelling(column).is_stamp or labels.is_time(name) or name == 'nSeq':
        return True
    if labels.ecg_rank(name) is not None or not (
            column == 0 or not name or labels.is_counter(name) or _unit_s(unit)):
        return False
    try:
        return shapes.counts(table.first_values(column))
    except InputError:  # it is raised again if the column is read
        return False


def measure_axis(table: TextTable, column: int, name: str, unit: str, period: float | None,
                 blocks_s: Mapping[int, float]) -> Axis:
    """The axis in a column, or an InputError that says why it is of no use."""
    spelling, values = table.spelling(column), table.first_values(column)
    unit_s = 1.0 if spelling.is_stamp else _unit_s(unit)
    is_named = bool(unit_s) or labels.is_time(name)
    is_counter = not is_named and (labels.is_counter(name) or shapes.counts_in_ones(values))
    period = (period or shapes.wrap_period(values)) if is_counter else spelling.period_s
    times = Unwrapper(period, blocks_s)(table.first_numbers, values)
    clock = measure_clock(times, table.first_numbers, unit_s)
    return Axis(column, replace(clock, sample_rate_hz=None) if is_counter else clock, period,
                is_named)


def _unit_s(unit: str) -> float | None:
    return labels.SECONDS_PER_UNIT.get(''.join(labels.words(unit.lower())))


class Unwrapper:
    """Unwraps times that restart, at midnight or with a new block, so that they keep rising."""

    def __init__(self, period: float | None, blocks_s: Mapping[int, float]) -> None:
        self._period = period
        self._blocks_s = sorted(blocks_s.items(), reverse=True)
        self._first = self._last = math.nan  # as written
        self._added = 0.0

    def __call__(self, numbers: Sequence[int], times: FloatArray) -> FloatArray:
        """The next rows' times, given their line numbers."""
        known = np.flatnonzero(np.isfinite(times))
        if not len(known) or not (self._period or self._blocks_s or self._added):
            return times
        written = times[known]
        if math.isnan(self._first):
            self._first = self._last = float(written[0])
        steps = np.diff(written, prepend=self._last)
        jumps = (self._period or 0.0) * (steps < -(self._period or math.inf) / 2)
        while self._blocks_s and self._blocks_s[-1][0] <= numbers[known[-1]]:
            line, start_s = self._blocks_s.pop()
            row = int(np.searchsorted(np.asarray(numbers)[known], line))
            if steps[row] < 0 and not jumps[row]:
                jump = self._first + start_s - written[row] - self._added - jumps.sum()
                jumps[row] = jump if jump > -steps[row] else _UNKNOWN_BREAK_S - steps[row]
        unwrapped = times.copy()
        unwrapped[known] += self._added + np.cumsum(jumps)
        self._last, self._added = float(written[-1]), self._added + float(jumps.sum())
        return unwrapped
