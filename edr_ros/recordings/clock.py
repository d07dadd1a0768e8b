"""Measures the sample rate from a column of times, and finds where samples were lost.

Each row is one sample. Times may be exact, rounded, stamped on arrival, the same for a packet or
counted back from a packet's arrival, so they are not used to place single samples. They give the
mean step between samples. A gap counts as a loss only if the rows after it stay late; if they
catch up, they were only delayed.
"""
from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from edr_ros.dsp.samples import MAX_SAMPLE_RATE_HZ, MIN_SAMPLE_RATE_HZ, BoolArray, FloatArray
from edr_ros.errors import InputError

SURVEY_ROWS = 30_000  # the rate is measured on these first rows
MAX_REPEAT = 256  # samples in the largest packet that a radio might send twice
PACE_ROWS = 1000  # a change of sample rate is looked for over stretches of at least this many rows

_PAUSE = 1.5  # a step this many times the usual one has room for a lost sample
_MAX_EARLY_SHARE = 0.01  # more steps than this under half the usual one mean uneven stamps
_MOST = 0.9
_MIN_ROUNDINGS = 20  # this many evenly spaced double steps come from rounding, and not from losses
_MIN_BURSTS = 4
_MAX_BURST_ROWS = 2000  # one second of a fast sensor, for stamps in whole seconds
_BURST_TIME_SHARE = 0.75  # between bursts, nearly all the time passes in the pauses
# Rows that keep a steady rate for longer than this are a short recording, and not a burst.
_MIN_SPOT_CHECK_S = 1.0
_MIN_BACKDATED_ROWS = 4
_PAUSE_IN_JITTERS = 4
_BEAT_PACKETS = 100  # packets from which the packets' period is estimated
_MIN_COHERENCE = 0.6
# In a longer gap, the count of lost packets depends too much on the estimated rate.
_MAX_COUNTED_PACKETS = 5
_SETTLING_PAUSES = 8  # rows that were only delayed have caught up after this many pauses
_MIN_SETTLING_ROWS = 50
_MAX_PACE_CHANGE = 0.05  # beyond it, a breathing rate of 30 would be off by more than 1.5
# For each unit of time, the highest sample rate at which that unit is guessed. A higher limit
# would mistake slow data for fast data in a smaller unit.
_UNITS_S = {1.0: MAX_SAMPLE_RATE_HZ, 1e-3: 2100.0, 1e-6: 2100.0, 1e-9: 2100.0}
_EPOCH_MS = (1e12, 4e12)  # Unix time in milliseconds, from 2001 to 2096


@dataclass(frozen=True)
class Clock:
    """How a column of times runs, in the column's own unit."""

    step: float  # from one sample to the next
    pause: float  # from one packet to the next: `step`, unless stamps are uneven
    is_even: bool  # each row has its own exact time
    sample_rate_hz: float | None = None  # None when the unit is unknown
    packet_rows: int = 0  # where all packets have one size, so that only whole ones are lost
    is_backdated: bool = False  # a packet's rows are spread over the pause before it

    @property
    def settling_rows(self) -> int:
        """How many rows it takes to tell a delay from a loss."""
        rows = round(_SETTLING_PAUSES * self.pause / self.step)
        return min(max(_MIN_SETTLING_ROWS, rows), _SETTLING_PAUSES * _MAX_BURST_ROWS)

    def lost_before(self, times: FloatArray) -> FloatArray:
        """How many samples are missing before each row."""
        lost = np.zeros(len(times))
        lateness = (times - times[0]) / self.step - np.arange(len(times))
        # Before the row `done`, the losses found so far have been subtracted.
        made_up = lateness.copy()
        span, total, done = self.settling_rows, 0.0, 0
        least_step = (_PAUSE - self.is_backdated) * self.pause
        for row in (np.flatnonzero(np.diff(times) > least_step) + 1).tolist():
            made_up[done:row] -= total
            ahead, done = lateness[row:row + span], row
            lasting = ahead.min() - total - made_up[max(0, row - span):row].min()
            if lasting > self.pause / self.step / 2:
                count = min(lateness[row] - lateness[row - 1], lasting)
                whole = self.packet_rows or 1
                lost[row] = whole * np.rint(count / whole)
                total += lost[row]
        return lost


def measure_clock(times: FloatArray, numbers: Sequence[int], unit_s: float | None) -> Clock:
    """The clock of a table's first rows, or an InputError that says why they show none."""
    known = np.flatnonzero(np.isfinite(times))
    if len(known) < 2 or np.ptp(times[known]) == 0:
        raise InputError('the times do not advance')
    timed = slice(known[0], known[-1] + 1)
    times, numbers = filled(times[timed]), numbers[timed]
    if times[-1] <= times[0] and np.median(np.diff(times)) <= 0:
        raise InputError('the times run backwards')

    clock = _rough_clock(times, unit_s)
    check_order(clock, times, numbers)
    if clock.is_even:
        fresh = fresh_rows(times, -np.inf)
        times, numbers = times[fresh], list(itertools.compress(numbers, fresh))
    for _ in range(1 if clock.is_even else 2):
        # A refined step gives a better count of the losses, so uneven clocks take two rounds.
        lost = clock.lost_before(times)
        clock = replace(clock, step=_fitted_step(clock, times, lost) or clock.step)
    check_pace(clock, times, lost, numbers)
    unit_s = unit_s or _evident_unit_s(clock.step, times[0])
    if unit_s is None:
        return clock
    rate_hz = _rounded_rate(1 / (clock.step * unit_s), clock, len(times))
    return replace(clock, step=1 / (rate_hz * unit_s), sample_rate_hz=rate_hz)


def fresh_rows(times: FloatArray, latest: float) -> BoolArray:
    """Which rows are later than `latest` and than every row before them, or have no time."""
    known = np.isfinite(times)
    before = np.maximum.accumulate(np.r_[latest, np.where(known, times, -np.inf)])[:-1]
    return ~known | (times > before)


def filled(times: FloatArray) -> FloatArray:
    """The times, with each missing one placed between its neighbours."""
    known = np.isfinite(times)
    if known.all():
        return times
    if not known.any():
        return np.zeros(len(times))
    return np.interp(np.arange(len(times)), np.flatnonzero(known), times[known])


def _rough_clock(times: FloatArray, unit_s: float | None) -> Clock:
    """A first estimate of the clock, which is robust to gaps."""
    steps = np.diff(times)
    usual = max(0.0, float(np.median(steps)))
    is_pause = steps > _PAUSE * usual
    if usual and (clock := _backdated_clock(times, usual)):
        return clock
    if not _are_spot_checks(steps, usual, unit_s) and (clock := _burst_clock(times)):
        return clock
    if usual and np.mean(steps < usual / 2) <= _MAX_EARLY_SHARE and not _is_rounding(steps, usual):
        step = float(np.mean(steps[~is_pause & (steps > 0)]))
        return Clock(step, step, is_even=True)

    pause = float(np.median(steps[is_pause])) if is_pause.any() else usual
    rows_per_pause = len(steps) / max(1, int(np.sum(steps >= pause / _PAUSE)))
    span = max(1, min(len(steps) // 2, round(_MIN_SETTLING_ROWS * rows_per_pause)))
    step = float(np.median(times[span:] - times[:-span])) / span
    if step <= 0:
        raise InputError('the times do not advance steadily')
    return Clock(step, max(pause, step), is_even=False)


def _is_rounding(steps: FloatArray, usual: float) -> bool:
    """Whether double steps are evenly spaced, as when 950 Hz is stamped in milliseconds."""
    spacings = np.diff(np.flatnonzero(np.isclose(steps, 2 * usual, rtol=0.01, atol=0)))
    if len(spacings) < _MIN_ROUNDINGS:
        return False
    return bool(np.mean(np.abs(spacings - np.median(spacings)) <= 1) > _MOST)


def _are_spot_checks(steps: FloatArray, usual: float, unit_s: float | None) -> bool:
    """Whether the file is a series of short ECG recordings, with pauses between them."""
    unit_s = unit_s or (_evident_unit_s(usual, 0.0) if usual else None)
    steady = np.abs(steps - usual) <= usual / 2
    return bool(unit_s and usual * unit_s * MAX_SAMPLE_RATE_HZ >= 1 and steady.mean() > _MOST
                and steps[steady].sum() * unit_s / (1 + np.sum(steps > _PAUSE * usual))
                > _MIN_SPOT_CHECK_S)


def _backdated_clock(times: FloatArray, usual: float) -> Clock | None:
    """The clock, if each packet's times were counted back from its arrival.

    Such packets overlap in time, but by less than their length, which tells them from repeats.
    """
    steps = np.diff(times)
    is_seam = np.abs(steps - usual) > 0.6 * usual
    early = steps[is_seam & (steps < usual)]
    sizes = np.diff(np.flatnonzero(is_seam))
    if len(sizes) < _MIN_BURSTS or np.count_nonzero(early) < 2:
        return None
    size = float(np.quantile(sizes, 0.25))
    crowded = np.sum(np.diff(np.unique(times)) <= usual / 2) >= np.count_nonzero(early) / 2
    packet_rows = _packet_rows(sizes, int(size))
    if size < _MIN_BACKDATED_ROWS or not (crowded or (
            packet_rows and -np.median(early) < (size - 2) * usual)):
        return None
    step = float(np.mean(steps[~is_seam]))
    # With little jitter, most boundaries between packets are invisible, so packets are shorter
    # than they seem.
    pause = min(step * (packet_rows or float(np.median(sizes))),
                _PAUSE_IN_JITTERS * (step - float(early.min())))
    return Clock(step, pause, False, None, packet_rows, is_backdated=True)


def _burst_clock(times: FloatArray) -> Clock | None:
    """The clock, if the rows were stamped in bursts."""
    steps = np.diff(times)
    ordinary = np.sort(steps)[:len(steps) - _MIN_BURSTS // 2]
    if not len(ordinary):
        return None
    rows = np.flatnonzero(steps > max(0.0, _PAUSE * float(np.mean(ordinary))))
    if len(rows) < _MIN_BURSTS or np.median(np.diff(rows)) > _MAX_BURST_ROWS:
        return None
    pause = _period(times[rows + 1]) or float(np.median(steps[rows]))
    if pause * len(rows) * (1 - _BURST_TIME_SHARE) <= _BURST_TIME_SHARE * np.delete(steps,
                                                                                    rows).sum():
        return None
    # Measured from burst to burst, so that each span holds whole bursts.
    starts = np.flatnonzero(steps > pause / 2) + 1
    sizes = np.diff(starts)
    if not len(sizes):
        return None
    packet_rows = _packet_rows(sizes, int(np.median(sizes)))
    period = _period(times[starts]) if packet_rows else None
    step = period / packet_rows if period else float(np.median(np.diff(times[starts]) / sizes))
    if not step > 0:
        raise InputError('the times do not advance steadily')
    return Clock(step, max(pause, step), False, None, packet_rows)


def _period(arrivals: FloatArray) -> float | None:
    """The period at which packets arrive, if they have one. Lost packets do not affect it."""
    arrivals = arrivals[:_BEAT_PACKETS] - arrivals[0]
    short = np.quantile(np.diff(arrivals), 0.2)
    if not short > 0:
        return None
    periods = short * np.geomspace(0.8, _PAUSE, 20 * len(arrivals))
    coherence = np.abs(np.exp(2j * np.pi * arrivals / periods[:, None]).mean(axis=1))
    return float(periods[coherence.argmax()]) if coherence.max() > _MIN_COHERENCE else None


def _packet_rows(sizes: np.ndarray, size: int) -> int:
    """The size, if nearly all runs of rows are whole packets of it, or else zero."""
    return size if size > 1 and np.mean(sizes % size == 0) > _MOST else 0


def _fitted_step(clock: Clock, times: FloatArray, lost: FloatArray) -> float | None:
    """The least-squares slope of time against row, within the stretches between gaps."""
    used = np.arange(len(times))
    if clock.pause > _SETTLING_PAUSES * clock.step and not clock.is_backdated:
        used = np.flatnonzero(np.diff(times) > clock.pause / _PAUSE) + 1  # a burst's first stamp
    stretch = np.cumsum(lost > _MAX_COUNTED_PACKETS * clock.packet_rows)[used]
    sizes = np.maximum(1, np.bincount(stretch))

    def centred(values: FloatArray) -> FloatArray:
        return values - (np.bincount(stretch, values) / sizes)[stretch]

    rows = centred(used + np.cumsum(lost)[used])
    rise = float(rows @ centred(times[used] - times[0]))
    return rise / float(rows @ rows) if rise > 0 else None


def _evident_unit_s(step: float, first_time: float) -> float | None:
    """The one unit that gives an ECG's rate. Times that count in ones may be sample numbers."""
    if np.isclose(step, 1, rtol=1e-3) and not _EPOCH_MS[0] < first_time < _EPOCH_MS[1]:
        return None
    for unit_s, highest_hz in _UNITS_S.items():
        if MIN_SAMPLE_RATE_HZ <= round(1 / (step * unit_s)) <= highest_hz:
            return unit_s
    return None


def _rounded_rate(rate_hz: float, clock: Clock, row_count: int) -> float:
    """The rate with the fewest decimals that is within the measurement's uncertainty."""
    doubt = min(clock.pause / clock.step / row_count / 2, _MAX_PACE_CHANGE / 10)
    for decimals in range(4):
        if abs(round(rate_hz, decimals) - rate_hz) <= doubt * rate_hz:
            return float(round(rate_hz, decimals))
    return rate_hz


def check_order(clock: Clock, times: FloatArray, numbers: Sequence[int]) -> None:
    """Refuse times that go further back than a packet can."""
    # From the latest time so far, so that a clock that creeps back is found too.
    known = np.where(np.isfinite(times), times, np.nan)
    behind = np.fmax.accumulate(known) - known
    back = np.flatnonzero(behind > max(_SETTLING_PAUSES * clock.pause, MAX_REPEAT * clock.step))
    if len(back):
        raise InputError(f'the time goes back at row {numbers[back[0]]}')


def check_pace(clock: Clock, times: FloatArray, lost: FloatArray, numbers: Sequence[int]) -> None:
    """Refuse a rate that changes: one rate for the whole file would scale the breathing rate."""
    size = max(clock.settling_rows, PACE_ROWS)
    lateness = (times - times[0]) / clock.step - np.arange(len(times)) - np.cumsum(lost)
    floors = lateness[:len(times) // size * size].reshape(-1, size).min(axis=1)
    changes = np.abs(np.diff(floors)) > _MAX_PACE_CHANGE * size + clock.pause / clock.step
    if changes.any():
        raise InputError(f'the times change their pace near row '
                         f'{numbers[(changes.argmax() + 1) * size]}')
