"""The interface that each supported make (brand and model) of sensor implements."""
from __future__ import annotations

import abc
import enum
import re
from dataclasses import dataclass
from typing import ClassVar

from edr_ros.dsp.samples import FloatArray


class Signal(enum.Enum):
    """What a sensor can stream."""

    ECG = 'ECG'
    ACCELERATION = 'acceleration'


@dataclass(frozen=True)
class Frame:
    """The samples of one notification: millivolts, or rows of x, y and z in g."""

    signal: Signal
    values: FloatArray
    stamp_ns: int  # on the sensor's clock
    stamped: int  # the index in `values` of the sample that the stamp belongs to


@dataclass(frozen=True)
class Reply:
    """The answer to a command that starts a stream."""

    signal: Signal
    refusal: str = ''


class Make(abc.ABC):
    """One make's Bluetooth protocol. Each link has its own instance, which may keep state."""

    title: ClassVar[str]
    # Matches its advertised name, with the serial number as the only group.
    advertises: ClassVar[re.Pattern[str]]
    control: ClassVar[str]  # the characteristic that takes commands
    notifying: ClassVar[tuple[str, ...]]
    old_firmware: ClassVar[str]  # the cause and the remedy, if it lacks those characteristics
    start_s: ClassVar[float] = 20.0  # how long it may take from connecting to its first ECG
    rates_hz: ClassVar[dict[Signal, float]]  # nominal; the true rates are measured from the stamps
    clock_period_ns: ClassVar[int]  # the stamps wrap around after this long
    # The axis from head to foot, if the make can be worn only one way.
    upright_axis: ClassVar[str] = ''

    @abc.abstractmethod
    def start(self, signal: Signal) -> bytes:
        """The command that starts a stream."""

    @abc.abstractmethod
    def stop(self, signal: Signal) -> bytes:
        """The command that stops it."""

    @abc.abstractmethod
    def decode(self, characteristic: str, data: bytes) -> Frame | Reply | None:
        """What a notification says, if anything. Raises InputError for a malformed one."""
