"""Puts a table's rows at their places in time, with the lost samples between them."""
from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import MAX_WORKING_RATE_HZ, FloatArray, IntArray
from edr_ros.errors import InputError
from edr_ros.recordings.clock import (
    MAX_REPEAT,
    PACE_ROWS,
    Clock,
    check_order,
    check_pace,
    filled,
    fresh_rows,
)
from edr_ros.recordings.contents import LeftOut
from edr_ros.recordings.limits import BLOCK_SAMPLES, MAX_GAP_S

_MAX_REPEATED_SHARE = 0.1  # more repeated times than this mean that the clock has stopped


@dataclass(frozen=True)
class Rows:
    """Consecutive rows of a table."""

    numbers: Sequence[int]  # their lines in the file, for messages
    times: FloatArray
    columns: list[FloatArray]


def fill_gaps(clock: Clock, batches: Iterable[Rows],
              left_out: LeftOut) -> Iterator[list[FloatArray]]:
    """The columns of each batch, with NaN for every sample that the times show to be lost."""
    max_lost = MAX_GAP_S * (clock.sample_rate_hz or MAX_WORKING_RATE_HZ)
    context_rows = max(clock.settling_rows, PACE_ROWS)
    earlier = np.empty(0)
    if clock.is_even:
        batches = _without_repeats(clock, batches, left_out)
    for rows, following in itertools.pairwise(itertools.chain(batches, [None])):
        assert rows is not None
        later = following.times[:context_rows] if following else np.empty(0)
        times = filled(np.concatenate([earlier, rows.times, later]))
        own = slice(len(earlier), len(earlier) + len(rows.times))
        numbers = [*[rows.numbers[0]] * len(earlier), *rows.numbers,
                   *(following.numbers[:context_rows] if following else [])]
        check_order(clock, times, numbers)
        lost = clock.lost_before(times)
        if lost.max() > max_lost:
            raise InputError(f'the time jumps by more than {MAX_GAP_S / 3600:g} hours at row '
                             f'{numbers[lost.argmax()]}. Split the file there')
        check_pace(clock, times, lost, numbers)
        yield from _spread(rows.columns, lost[own].astype(np.int64))
        earlier = np.concatenate([earlier, rows.times])[-context_rows:]


def lost_blocks(count: int, channel_count: int) -> Iterator[list[FloatArray]]:
    """`count` lost samples of each channel, a block at a time."""
    for start in range(0, count, BLOCK_SAMPLES):
        yield [np.full(min(BLOCK_SAMPLES, count - start), np.nan)] * channel_count


def _without_repeats(clock: Clock, batches: Iterable[Rows], left_out: LeftOut) -> Iterator[Rows]:
    """Drop rows that are no later than an earlier row: a radio sent them twice, or too late."""
    latest, left_out.repeats = -np.inf, 0
    for rows in batches:
        fresh = fresh_rows(rows.times, latest)
        if not fresh.all():
            check_order(clock, np.r_[latest, rows.times], [0, *rows.numbers])
            if np.count_nonzero(~fresh) > max(MAX_REPEAT, _MAX_REPEATED_SHARE * len(fresh)):
                first = rows.numbers[int(fresh.argmin())]
                raise InputError(f'the times stop advancing at row {first}')
            left_out.repeats += int(np.count_nonzero(~fresh))
            rows = Rows(list(itertools.compress(rows.numbers, fresh)), rows.times[fresh],
                        [column[fresh] for column in rows.columns])
        if len(rows.times):
            latest = np.max(rows.times, where=np.isfinite(rows.times), initial=latest)
            yield rows


def _spread(columns: list[FloatArray], lost: IntArray) -> Iterator[list[FloatArray]]:
    """Put each row at its place after the lost samples, a bounded block at a time."""
    places = np.arange(len(lost)) + np.cumsum(lost)
    end = int(places[-1]) + 1
    for start in range(0, end, BLOCK_SAMPLES):
        stop = min(start + BLOCK_SAMPLES, end)
        first, last = np.searchsorted(places, [start, stop])
        block = np.full((len(columns), stop - start), np.nan)
        block[:, places[first:last] - start] = [column[first:last] for column in columns]
        yield list(block)
