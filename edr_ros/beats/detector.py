"""The protocol that every R-peak detector follows."""
from __future__ import annotations

from typing import Protocol

from edr_ros.dsp.samples import FloatArray, IntArray


class Detector(Protocol):
    """A streaming R-peak detector with bounded memory, made from a sample rate.

    Peaks are sample indices counted from the first sample ever pushed, in ascending order. Each is
    returned once, and they do not depend on how the samples were cut into pushes.
    """

    def push(self, millivolts: FloatArray) -> IntArray:
        """Take finite samples, and return the peaks that are now final."""

    def finish(self) -> IntArray:
        """End the stream, and return the peaks that were waiting for later samples."""
