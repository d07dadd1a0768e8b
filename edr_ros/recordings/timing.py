"""Settling a table's sample rate from what it states and what its times show."""
from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from edr_ros.recordings.clock import Clock

_AGREEMENT = 0.02  # a device's clock and its nominal rate differ by less than this share


@dataclass(frozen=True)
class Timing:
    """A sample rate, or why there is none."""

    sample_rate_hz: float | None
    why_no_rate: str = ''
    notes: tuple[str, ...] = ()
    origin: str = 'stated in the file'


def settle_rate(stated_hz: Collection[float], clock: Clock | None,
                faults: Sequence[str], clock_name: str) -> Timing:
    """The rate on which all the evidence agrees. `faults` say why some times were of no use."""
    measured_hz = clock.sample_rate_hz if clock else None
    notes = tuple(f'{fault}; so lost samples cannot be seen' for fault in faults if not clock)
    if len(stated_hz) > 1:
        return Timing(None, f'the file gives several rates, from {min(stated_hz):g} to '
                            f'{max(stated_hz):g} Hz', notes)
    if stated_hz:
        (rate_hz,) = stated_hz
        if measured_hz and not math.isclose(rate_hz, measured_hz, rel_tol=_AGREEMENT):
            return Timing(None, f'the file states {rate_hz:g} Hz, but its times show '
                                f'{measured_hz:g} Hz')
        return Timing(rate_hz, notes=notes)
    if measured_hz:
        return Timing(measured_hz, origin=f'measured on the times in {clock_name[:40]!r}')
    if faults:
        return Timing(None, f'the times give no sample rate: {faults[0]}', notes)
    if clock:
        return Timing(None, f'the rows count in steps of {clock.step:.4g} with no unit of time, '
                            'so the sample rate is unknown')
    return Timing(None, 'the file gives no sample rate and no times')


def spanned_samples(clock: Clock, first_time: float, last_time: float, rows: int) -> int:
    """The number of samples that the rows span, counting lost ones.

    This lets a recording that is too long be refused before it is read.
    """
    span = (last_time - first_time) / clock.step
    return max(rows, round(span) + 1) if math.isfinite(span) else rows
