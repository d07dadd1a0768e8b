"""A patch's samples as they travel: the `Ecg` message without ROS."""
from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import numpy.typing as npt

from edr_ros.dsp.samples import FloatArray

Samples = npt.NDArray[np.float32]
CHUNK_S = 0.2  # the usual length of a message


@dataclass(frozen=True, eq=False)
class Acceleration:
    """Consecutive samples of a patch's accelerometer."""

    ecg_time_s: float  # of the first, on the count of the patch's ECG
    sample_rate_hz: float
    rows_g: Samples  # x, y and z
    upright_axis: str = ''

    @property
    def end_s(self) -> float:
        """The time just after the last sample."""
        return self.ecg_time_s + len(self.rows_g) / self.sample_rate_hz


@dataclass(frozen=True, eq=False)
class EcgChunk:
    """Consecutive samples of one patch, in the 32-bit precision of the message."""

    casualty_id: str
    time_s: float  # of the first sample
    first_sample: int
    sample_rate_hz: float
    millivolts: Samples
    ppg: Samples | None = None
    lead_off: bool = False
    patch_id: str = ''
    # What has come since the last chunk. It has messages of its own, so it may cover other times.
    acceleration: tuple[Acceleration, ...] = ()

    @property
    def end_s(self) -> float:
        """The time just after the last sample, which is when a patch can send the chunk."""
        return self.time_s + len(self.millivolts) / self.sample_rate_hz

    def part(self, start: int, stop: int | None = None) -> EcgChunk:
        """Some of the samples. The acceleration goes with the first part."""
        return replace(self, time_s=self.time_s + start / self.sample_rate_hz,
                       first_sample=self.first_sample + start,
                       millivolts=self.millivolts[start:stop],
                       ppg=None if self.ppg is None else self.ppg[start:stop],
                       acceleration=() if start else self.acceleration)


@dataclass(frozen=True)
class Block:
    """Consecutive samples of a recording. NaN marks a lost one."""

    millivolts: FloatArray  # as stored, where the file gives no unit
    ppg: FloatArray | None = None  # one value for each ECG sample
    acceleration_g: FloatArray | None = None  # one row for each
    lead_off: bool = False  # the file marks them all so


def cut(casualty_id: str, sample_rate_hz: float, blocks: Iterable[Block | tuple[Any, ...]],
        chunk_s: float = CHUNK_S) -> Iterator[EcgChunk]:
    """Cut blocks, or tuples of their fields, into chunks of at most `chunk_s`, from time zero.

    Samples and rate are rounded as the message rounds them, so that a file gives the same readings
    whether or not it passes through ROS.
    """
    rate_hz = float(np.float32(sample_rate_hz))
    size = max(1, round(chunk_s * rate_hz))
    first = 0
    for given in blocks:
        block = given if isinstance(given, Block) else Block(*given)
        millivolts = _rounded(block.millivolts)
        ppg, rows_g = (None if each is None else _rounded(each)
                       for each in (block.ppg, block.acceleration_g))
        for start in range(0, len(millivolts), size):
            part, time_s = slice(start, start + size), (first + start) / rate_hz
            moved = () if rows_g is None else (Acceleration(time_s, rate_hz, rows_g[part]),)
            yield EcgChunk(casualty_id, time_s, first + start, rate_hz, millivolts[part],
                           None if ppg is None else ppg[part], block.lead_off, acceleration=moved)
        first += len(millivolts)


def _rounded(values: npt.ArrayLike) -> Samples:
    with np.errstate(over='ignore'):  # too large becomes infinite, which counts as lost
        return np.asarray(values, dtype=np.float32)
