"""The machine's own clock, which nobody can set."""
from __future__ import annotations

import functools
import time
import uuid
from dataclasses import dataclass
from pathlib import Path

_BOOT_ID = Path('/proc/sys/kernel/random/boot_id')


@dataclass(frozen=True)
class Uptime:
    """A time on that clock, which starts anew with each boot."""

    boot_id: str
    seconds: float


def uptime_s() -> float:
    """Seconds since the boot. They go on while the machine sleeps, where the system allows."""
    return time.clock_gettime(getattr(time, 'CLOCK_BOOTTIME', time.CLOCK_MONOTONIC))


def uptime() -> Uptime:
    """The present time."""
    return Uptime(_boot_id(), uptime_s())


@functools.cache
def _boot_id() -> str:
    """Where the system has none, each process counts as a boot of its own."""
    try:
        return _BOOT_ID.read_text().strip()
    except OSError:
        return uuid.uuid4().hex
