"""Takes one of the two copies in which each reading travels.

A monitor sends each reading both plain and with its detail. One of the first release, or one
behind a bridge that carries only the plain topic, sends it plain alone. Topics are not in step, so
either copy may come first.
"""
from __future__ import annotations

import math
from dataclasses import dataclass, field

from edr_ros.monitor.vitals import Vitals
from edr_ros.support.bounded import keep_newest

WAIT_S = 0.5  # for a patch's first detail
REMEMBER_S = 11.0  # two readings; after such a silence, a monitor may have been replaced
# A monitor that numbers its readings makes good its details, so its plain copies are never needed.
# After a gap they would pass for new. But this long with nothing else, it has been replaced.
PLAIN_ALONE_S = 30.0
MAX_SOURCES = 1024


@dataclass
class _Stream:
    """One monitor's readings of one patch."""

    heard_s: float
    detail_s: float = -math.inf
    held: list[Vitals] = field(default_factory=list)
    plain_until_s: float | None = None  # the stamp of the newest plain copy that was taken


class Copies:
    """Each method returns the readings to take in. Times passed in are on the wall clock."""

    def __init__(self) -> None:
        self._streams: dict[tuple[str, str, str], _Stream] = {}
        self._waiting: dict[tuple[str, str, str], float] = {}  # since when, the longest first
        self._pruned_s = -math.inf
        # For each monitor that numbers: the first and the last plain copy since its last detail.
        self._numbering: dict[str, tuple[float, float]] = {}

    def plain(self, vitals: Vitals, wall_s: float) -> list[Vitals]:
        """Hear a reading without its detail."""
        if self._is_spare(vitals.source, wall_s):
            return []
        stream = self._stream(vitals, wall_s)
        if wall_s - stream.detail_s < REMEMBER_S:
            return []
        if stream.plain_until_s is not None:
            stream.plain_until_s = vitals.time_s
            return [vitals]
        stream.held.append(vitals)
        self._waiting.setdefault(_key(vitals), wall_s)
        return []

    def detailed(self, vitals: Vitals, wall_s: float) -> list[Vitals]:
        """Hear a reading with its detail."""
        stream = self._stream(vitals, wall_s)
        stream.detail_s = wall_s
        self._waiting.pop(_key(vitals), None)
        earlier, stream.held = [each for each in stream.held if each.time_s < vitals.time_s], []
        if stream.plain_until_s is not None and vitals.time_s <= stream.plain_until_s:
            return []
        stream.plain_until_s = None
        return [*earlier, vitals]

    def numbered(self, vitals: Vitals, wall_s: float) -> bool:
        """Hear a reading that an inbox takes. Returns whether its plain copy was taken."""
        keep_newest(self._numbering, vitals.source, (wall_s, wall_s), MAX_SOURCES)
        return not self.detailed(vitals, wall_s)

    def overdue(self, wall_s: float) -> list[Vitals]:
        """Give up waiting for details."""
        released: list[Vitals] = []
        for key in [key for key, since_s in self._waiting.items() if wall_s - since_s >= WAIT_S]:
            del self._waiting[key]
            stream = self._streams[key]
            released += stream.held
            stream.held, stream.plain_until_s = [], stream.held[-1].time_s
        if wall_s - self._pruned_s > REMEMBER_S:
            self._pruned_s = wall_s
            self._streams = {key: stream for key, stream in self._streams.items()
                             if wall_s - stream.heard_s < REMEMBER_S}
        return released

    def _is_spare(self, source: str, wall_s: float) -> bool:
        if source not in self._numbering:
            return False
        first_s, last_s = self._numbering[source]
        first_s = first_s if wall_s - last_s < REMEMBER_S else wall_s
        self._numbering[source] = first_s, wall_s
        if wall_s - first_s < PLAIN_ALONE_S:
            return True
        del self._numbering[source]
        return False

    def _stream(self, vitals: Vitals, wall_s: float) -> _Stream:
        stream = self._streams.setdefault(_key(vitals), _Stream(wall_s))
        stream.heard_s = wall_s
        return stream


def _key(vitals: Vitals) -> tuple[str, str, str]:
    return vitals.source, vitals.casualty_id, vitals.patch_id
