"""Named arrays as a recording, for the formats that hold variables: MATLAB and NumPy."""
from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from edr_ros.dsp.samples import FloatArray
from edr_ros.errors import InputError
from edr_ros.recordings import labels
from edr_ros.recordings.clock import SURVEY_ROWS, Clock, measure_clock
from edr_ros.recordings.contents import Channel, Contents, LeftOut
from edr_ros.recordings.limits import BLOCK_SAMPLES, MAX_CHANNELS
from edr_ros.recordings.row_placement import Rows, fill_gaps
from edr_ros.recordings.timing import Timing, settle_rate, spanned_samples

REAL_KINDS = 'fiu'  # NumPy's codes for floats and for whole numbers

_MIN_SAMPLES = 16  # a shorter array is a setting, and no signal
_MIN_SHARE_OF_LONGEST = 0.02  # a far shorter array beside a signal is a list of beats or trends


@dataclass(frozen=True)
class Vector:
    """One row or column of numbers in a file."""

    name: str
    length: int
    read: Callable[[int, int], npt.ArrayLike]  # the values from a start to a stop
    unit: str = ''

    def values(self, start: int, stop: int) -> FloatArray:
        """The values from `start` to `stop`, or to the end."""
        stop = min(stop, self.length)
        with np.errstate(invalid='ignore', over='ignore'):  # odd bit patterns become NaN
            return np.array(self.read(start, stop) if start < stop else [], dtype=np.float64)


def split_array(name: str, shape: Sequence[int],
                read: Callable[[tuple[int | slice, ...]], npt.ArrayLike]) -> list[Vector]:
    """The series of an array. In a matrix they run along the longer side."""
    if 0 in shape or sum(size > 1 for size in shape) > 2:
        return []
    if not shape:
        return [Vector(name, 1, lambda start, stop: np.ravel(read(())))]
    along = int(np.argmax(shape))
    count = math.prod(shape) // shape[along]
    if count > MAX_CHANNELS:
        return []

    def series(number: int) -> Vector:
        def read_part(start: int, stop: int) -> npt.ArrayLike:
            return read(tuple(slice(start, stop) if axis == along else min(number, size - 1)
                              for axis, size in enumerate(shape)))
        return Vector(name if count == 1 else f'{name}[{number}]', shape[along], read_part)

    return [series(number) for number in range(count)]


def contents_of(variables: Sequence[Vector]) -> Contents:
    """The signals among a file's variables, timed by a rate or by times that stand beside them."""
    longest = max((each.length for each in variables), default=0)
    least = max(_MIN_SAMPLES, _MIN_SHARE_OF_LONGEST * longest)
    long_enough = [each for each in variables if each.length >= least]
    axes = [each for each in long_enough if _is_axis(each)]
    signals = [each for each in long_enough if each not in axes]
    rates = {each.name: float(each.values(0, 1)[0]) for each in variables
             if each.length == 1 and any(map(labels.is_rate, each.name.split('.')))}

    clocks: dict[int, tuple[Vector, Clock]] = {}  # by length
    faults = []
    for axis in axes:
        unit_s = labels.SECONDS_PER_UNIT.get(labels.unit_in(axis.name))
        try:
            clock = measure_clock(axis.values(0, SURVEY_ROWS), range(1, SURVEY_ROWS + 1), unit_s)
            clocks.setdefault(axis.length, (axis, clock))
        except InputError as fault:
            faults.append(f'in {axis.name!r}, {fault}')

    timings, channels, left_out = [], [], LeftOut()
    for number, signal in enumerate(signals):
        times, own = clocks.get(signal.length, (signal, None))
        timings.append(settle_rate(_rates_of(signal, rates, signals), own, faults, times.name))
        count = signal.length
        if own:
            count = spanned_samples(own, times.values(0, 1)[0], times.values(count - 1, count)[0],
                                    count)
        channels.append(Channel(number, signal.name, signal.unit or labels.unit_in(signal.name),
                                timings[-1].sample_rate_hz, count))

    def read(wanted: Sequence[Channel]) -> Iterator[list[FloatArray]]:
        chosen = [signals[channel.number] for channel in wanted]
        if chosen[0].length in clocks:
            return _read_timed(chosen, *clocks[chosen[0].length], left_out)
        return _read_together(chosen, [channel.sample_rate_hz for channel in wanted])

    unknown = [timing for timing in timings if timing.sample_rate_hz is None]
    first = timings[0] if timings else Timing(None)
    return Contents(channels, read, unknown[0].why_no_rate if unknown else '', first.notes,
                    first.origin, left_out=left_out)


def _is_axis(series: Vector) -> bool:
    """Whether the series holds times: by its name, or as a rising first column of a matrix."""
    if labels.is_time(series.name.rpartition('.')[2]):
        return True
    return series.name.endswith('[0]') and bool(np.all(np.diff(series.values(0, SURVEY_ROWS)) > 0))


def _rates_of(signal: Vector, rates: dict[str, float], signals: Sequence[Vector]) -> set[float]:
    """The rates that may be a signal's: `samplingrate.ecg` for `signal.ecg`, or else `fs`."""
    own_words = set(labels.words(signal.name))
    signal_words = {word for each in signals for word in labels.words(each.name)}
    signal_words |= {word for name in rates for word in labels.words(name)
                     if labels.is_not_ecg(word) and word != 'rate'}
    owners = {name: signal_words.intersection(labels.words(name)) for name in rates}
    fitting = [name for name in rates if owners[name] <= own_words and math.isfinite(rates[name])]
    closest = max((len(owners[name]) for name in fitting), default=0)
    return {rates[name] for name in fitting if len(owners[name]) == closest}


def _read_together(chosen: Sequence[Vector],
                   rates_hz: Sequence[float | None]) -> Iterator[list[FloatArray]]:
    """Blocks of the first series, each with the same stretch of time of the others."""
    ratios = [rate_hz / rates_hz[0] if rate_hz and rates_hz[0] else 1.0 for rate_hz in rates_hz]
    for start in range(0, chosen[0].length, BLOCK_SAMPLES):
        stop = min(start + BLOCK_SAMPLES, chosen[0].length)
        yield [_padded(series, round(start * ratio), round(stop * ratio))
               for series, ratio in zip(chosen, ratios, strict=True)]


def _read_timed(chosen: Sequence[Vector], axis: Vector,
                clock: Clock, left_out: LeftOut) -> Iterator[list[FloatArray]]:
    def batches() -> Iterator[Rows]:
        for start in range(0, axis.length, BLOCK_SAMPLES):
            stop = min(start + BLOCK_SAMPLES, axis.length)
            columns = [each.values(start, stop) if each.length == axis.length
                       else np.full(stop - start, np.nan) for each in chosen]
            yield Rows(range(start + 1, stop + 1), axis.values(start, stop), columns)
    return fill_gaps(clock, batches(), left_out)


def _padded(series: Vector, start: int, stop: int) -> FloatArray:
    values = series.values(start, stop)
    return np.pad(values, (0, stop - start - len(values)), constant_values=np.nan)
