"""Cuts a stream into steps of 5 s, so that nothing later depends on how it arrived."""
from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from edr_ros.dsp.samples import BoolArray, FloatArray, as_samples, working_rate_hz
from edr_ros.errors import InputError
from edr_ros.monitor.reading import STEP_S


@dataclass(frozen=True)
class Step:
    """The samples between two readings. NaN marks those that are lost, corrupt or off the skin."""

    end_s: float
    ecg: FloatArray
    ppg: FloatArray | None
    lead_off: BoolArray
    acceleration_g: FloatArray | None = None

    def lowered(self, count: int) -> Step:
        """The step in fewer samples, each the mean of those that it stands for."""
        starts = np.arange(count) * len(self.ecg) // count
        sizes = np.diff(starts, append=len(self.ecg))

        def means(values: FloatArray) -> FloatArray:
            firsts = values[starts]  # taken off, so that a flat line stays exactly flat
            return firsts + np.add.reduceat(values - firsts.repeat(sizes), starts) / sizes

        return Step(self.end_s, means(self.ecg), None if self.ppg is None else means(self.ppg),
                    np.logical_or.reduceat(self.lead_off, starts), self.acceleration_g)


class StepCutter:
    """Holds the samples of one unfinished step, and no more."""

    # The step that is being filled.
    _filled: int
    _lead_off: BoolArray
    _ppg: FloatArray | None
    acceleration_g: FloatArray | None

    def __init__(self, sample_rate_hz: float) -> None:
        self._rate_hz = sample_rate_hz
        self._steps = 0
        self._begin_step()

    @property
    def progress(self) -> tuple[int, int]:
        """How many samples the unfinished step has, and how many it lacks."""
        return self._filled, len(self._ecg) - self._filled

    def push(self, millivolts: npt.ArrayLike, ppg: npt.ArrayLike | None, lead_off: bool,
             acceleration_g: npt.ArrayLike | None = None) -> Iterator[Step]:
        """The steps that these samples complete."""
        ecg = _channel(millivolts, 'millivolts')
        pulse = None if ppg is None else _channel(ppg, 'ppg')
        if pulse is not None and len(pulse) != len(ecg):
            raise InputError(f'ppg has {len(pulse)} samples and millivolts has {len(ecg)}')
        rows = None if acceleration_g is None else _rows(acceleration_g, len(ecg))
        taken = 0
        while taken < len(ecg):
            count = min(len(ecg) - taken, len(self._ecg) - self._filled)
            source, target = slice(taken, taken + count), slice(self._filled, self._filled + count)
            self._ecg[target] = ecg[source]
            if lead_off:
                self._lead_off[target] = True
            if pulse is not None:
                if self._ppg is None:
                    self._ppg = np.full(len(self._ecg), np.nan)
                self._ppg[target] = pulse[source]
            if rows is not None:
                if self.acceleration_g is None:
                    self.acceleration_g = np.full((len(self._ecg), 3), np.nan)
                self.acceleration_g[target] = rows[source]
            taken += count
            self._filled += count
            if self._filled == len(self._ecg):
                yield self._end_step()

    def _begin_step(self) -> None:
        start, end = (round(steps * STEP_S * self._rate_hz)
                      for steps in (self._steps, self._steps + 1))
        self._ecg = np.empty(end - start)
        self._ppg = self.acceleration_g = None
        self._lead_off = np.zeros(end - start, bool)
        self._filled = 0

    def _end_step(self) -> Step:
        self._steps += 1
        self._ecg[self._lead_off] = np.nan
        step = Step(self._steps * STEP_S, as_samples(self._ecg),
                    None if self._ppg is None else as_samples(self._ppg), self._lead_off,
                    self.acceleration_g)
        self._begin_step()
        working_hz = working_rate_hz(self._rate_hz)
        return step if working_hz == self._rate_hz else step.lowered(round(STEP_S * working_hz))


def _rows(values: npt.ArrayLike, count: int) -> np.ndarray:
    try:
        rows = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f'acceleration_g must be numbers: {error}') from None
    if rows.shape != (count, 3) and not (rows.size == 3 * count and count <= 1):
        raise InputError(f'acceleration_g must have a row of x, y and z for each of the {count} '
                         f'samples, not the shape {rows.shape}')
    return rows.reshape(count, 3)


def _channel(values: npt.ArrayLike, name: str) -> np.ndarray:
    """One channel of numbers. A plain array is not copied, because it may be hours long."""
    if type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind in 'fiu':
        return values
    return as_samples(values, name)
