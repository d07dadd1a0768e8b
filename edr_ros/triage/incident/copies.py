"""Removes duplicates, since each reading is published twice: plain, and with its detail.

The detailed copy is preferred. But a monitor of the first release, or one behind a bridge that
carries only the plain topic, sends only the plain copy. The two topics are not synchronised, so
either copy may arrive first.
"""
from __future__ import annotations

import math
from dataclasses import dataclass, field

from edr_ros.monitor.vitals import Vitals
from edr_ros.support.bounded import keep_newest

WAIT_S = 0.5  # how long a new patch's plain copy is held back, in case its detail follows
REMEMBER_S = 11.0  # two readings' time; after a longer silence, the monitor may have been replaced
# A monitor that numbers its readings resends any detailed copy that was lost, so its plain copies
# are ignored: after a radio gap, old ones would be mistaken for new. But if only plain copies come
# for this long, it has been replaced by a monitor that sends no details.
PLAIN_ALONE_S = 30.0
MAX_SOURCES = 1024


@dataclass
class _PatchState:
    """One monitor's readings of one patch."""

    heard_s: float
    detail_s: float = -math.inf
    held: list[Vitals] = field(default_factory=list)
    plain_until_s: float | None = None  # the stamp of the newest plain copy that was taken


class Copies:
    """Picks one copy of each reading. Times passed in are on the wall clock.

    `plain`, `detailed` and `overdue` return the readings that triage should now take in.
    """

    def __init__(self) -> None:
        self._patches: dict[tuple[str, str, str], _PatchState] = {}
        # Since when each patch's plain copies have been held, the oldest first.
        self._waiting: dict[tuple[str, str, str], float] = {}
        self._pruned_s = -math.inf
        # For each monitor that numbers its readings: when the first and the latest plain copy
        # arrived since its last detailed one.
        self._numbering: dict[str, tuple[float, float]] = {}

    def plain(self, vitals: Vitals, wall_s: float) -> list[Vitals]:
        """Hear a reading without its detail."""
        if self._is_spare(vitals.source, wall_s):
            return []
        patch = self._patch_state(vitals, wall_s)
        if wall_s - patch.detail_s < REMEMBER_S:
            return []
        if patch.plain_until_s is not None:
            patch.plain_until_s = vitals.time_s
            return [vitals]
        patch.held.append(vitals)
        self._waiting.setdefault(_key(vitals), wall_s)
        return []

    def detailed(self, vitals: Vitals, wall_s: float) -> list[Vitals]:
        """Hear a reading with its detail."""
        patch = self._patch_state(vitals, wall_s)
        patch.detail_s = wall_s
        self._waiting.pop(_key(vitals), None)
        earlier, patch.held = [each for each in patch.held if each.time_s < vitals.time_s], []
        if patch.plain_until_s is not None and vitals.time_s <= patch.plain_until_s:
            return []
        patch.plain_until_s = None
        return [*earlier, vitals]

    def numbered(self, vitals: Vitals, wall_s: float) -> bool:
        """Note a numbered reading, which `Inbox` delivers.

        Returns whether its plain copy has already been taken in.
        """
        keep_newest(self._numbering, vitals.source, (wall_s, wall_s), MAX_SOURCES)
        return not self.detailed(vitals, wall_s)

    def overdue(self, wall_s: float) -> list[Vitals]:
        """Release the plain copies whose details have not arrived within `WAIT_S`."""
        released: list[Vitals] = []
        for key in [key for key, since_s in self._waiting.items() if wall_s - since_s >= WAIT_S]:
            del self._waiting[key]
            patch = self._patches[key]
            released += patch.held
            patch.held, patch.plain_until_s = [], patch.held[-1].time_s
        if wall_s - self._pruned_s > REMEMBER_S:
            self._pruned_s = wall_s
            self._patches = {key: patch for key, patch in self._patches.items()
                             if wall_s - patch.heard_s < REMEMBER_S}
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

    def _patch_state(self, vitals: Vitals, wall_s: float) -> _PatchState:
        patch = self._patches.setdefault(_key(vitals), _PatchState(wall_s))
        patch.heard_s = wall_s
        return patch


def _key(vitals: Vitals) -> tuple[str, str, str]:
    return vitals.source, vitals.casualty_id, vitals.patch_id
