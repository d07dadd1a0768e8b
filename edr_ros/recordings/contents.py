"""What each format's reader returns: the file's channels, and a way to stream some of them."""
from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from edr_ros.dsp.samples import FloatArray


@dataclass(frozen=True)
class Channel:
    """One signal as the file describes it."""

    number: int  # its place in the file, counted from 0
    name: str
    unit: str = ''
    sample_rate_hz: float | None = None  # None where the file does not tell
    sample_count: int | None = None


@dataclass
class LeftOut:
    """How many rows were skipped in the latest pass over a file."""

    repeats: int = 0  # rows whose time was not later than an earlier row's
    footer: int = 0


@dataclass(frozen=True)
class Contents:
    """A file's channels.

    `read` yields one array for each channel asked for, in that channel's unit and with NaN for
    lost samples. The arrays of one yield cover the same stretch of time.
    """

    channels: Sequence[Channel]
    read: Callable[[Sequence[Channel]], Iterator[list[FloatArray]]]
    why_no_rate: str = 'the file does not give its sample rate'
    notes: tuple[str, ...] = ()
    rate_origin: str = 'stated in the file'
    # The reader's own explanation, if it knows more than the channels' names show.
    why_no_ecg: str = ''
    left_out: LeftOut = field(default_factory=LeftOut)
