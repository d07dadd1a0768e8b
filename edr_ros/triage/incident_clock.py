"""The incident's clock, which runs on evenly when the wall clock is set.

Records are ordered and timed on this clock. It equals the wall clock until that first steps. Only
what is shown or sent is turned back into wall time.
"""
from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

from edr_ros.support.uptime import Uptime

STEP_S = 2.0  # a smaller jump of the wall clock is jitter
RESTART_S = 1.0  # what a restart is taken to have lasted, when no clock can tell
SMALL_STEP_S = 120.0  # after a step up to this, a stamp may be on either clock
BEFORE_START_S = 6 * 3600.0  # a stamp from longer before the incident is from a wrong clock


@dataclass(frozen=True)
class ClockSet:
    """From `time_s` on, the incident's clock is `offset_s` ahead of the wall clock."""

    time_s: float
    offset_s: float
    uptime: Uptime | None = None  # at `time_s`
    gap_unknown: bool = False  # more time may have passed before `time_s` than the clock shows


class IncidentClock:
    """Without `uptime` it sees only steps back, since a step forward looks like a silence."""

    def __init__(self, uptime: Callable[[], Uptime] | None = None,
                 on_set: Callable[[ClockSet], None] = lambda _setting: None) -> None:
        self.settings: list[ClockSet] = []
        self.latest_s = -math.inf
        self._uptime, self._on_set = uptime, on_set

    @property
    def offset_s(self) -> float:
        """Subtract it from a time on this clock to get the time on today's wall clock."""
        return self.settings[-1].offset_s if self.settings else 0.0

    def now_s(self, wall_s: float) -> float:
        """The time, given that of the wall clock. It never goes back."""
        time_s, uptime = wall_s + self.offset_s, self._uptime and self._uptime()
        last = self.settings[-1] if self.settings else None
        if uptime and last and last.uptime and last.uptime.boot_id == uptime.boot_id:
            true_s = max(self.latest_s, last.time_s + uptime.seconds - last.uptime.seconds)
            if abs(time_s - true_s) > STEP_S:
                return self._set(ClockSet(true_s, true_s - wall_s, uptime))
        elif time_s < self.latest_s - STEP_S:
            time_s = self.latest_s + RESTART_S
            return self._set(ClockSet(time_s, time_s - wall_s, uptime, gap_unknown=True))
        elif uptime or not last:  # the first reading in this incident, or since the machine booted
            return self._set(ClockSet(max(time_s, self.latest_s), self.offset_s, uptime))
        self.latest_s = max(self.latest_s, time_s)
        return self.latest_s

    def restore(self, setting: ClockSet) -> None:
        """Take up a setting from the journal."""
        self.settings.append(setting)
        self.latest_s = max(self.latest_s, setting.time_s)

    def seen_s(self, stamp_s: float, now_s: float) -> float:
        """When an observation was made, from a stamp on any wall clock that triage has had.

        A stamp that is zero, in the future, or from long before the incident counts as now. One
        that fits two clocks a small step apart gets the earlier time: news that loses by it is
        flagged, whereas news that wins by it would pass unnoticed.
        """
        if not (stamp_s > 0 and self.settings):
            return now_s
        today_s = stamp_s + self.offset_s
        if self.settings[-1].time_s <= today_s <= now_s + STEP_S:
            return min(today_s, now_s)
        possible = []
        for before, each in zip([None, *self.settings], self.settings, strict=False):
            time_s = stamp_s + each.offset_s
            # A sender may date back on a new clock. The old one's stamps lie a whole step away.
            step_s = abs(each.offset_s - before.offset_s) if before else 0.0
            if time_s >= each.time_s - (step_s / 2 if step_s > SMALL_STEP_S else BEFORE_START_S):
                # A clock that began with a restart cannot have stamped anything before it.
                possible.append(max(time_s, each.time_s) if each.gap_unknown else time_s)
        if not (possible := [each for each in possible if each <= now_s + STEP_S]):
            return today_s if 0 <= self.settings[-1].time_s - today_s <= BEFORE_START_S else now_s
        return min(now_s, *(each for each in possible if each >= max(possible) - SMALL_STEP_S))

    def age_s(self, age_s: float, now_s: float) -> float:
        """A reading's age, cut so that it cannot seem older than a restart of unknown length."""
        restart_s = next((each.time_s for each in reversed(self.settings) if each.gap_unknown),
                         -math.inf)
        return min(age_s, now_s - restart_s)

    def corrected(self) -> Callable[[float], float]:
        """For reports: the wall time of each time of the incident, in the same order.

        A wall clock that is set while triage runs has been put right, and so corrects the times
        before it. One that has gone back over a restart is wrong until it is next set.
        """
        starts_s, offsets_s = [-math.inf], [0.0]
        for before, each in itertools.pairwise(self.settings):
            if each.gap_unknown:
                starts_s.append(each.time_s)
                offsets_s.append(offsets_s[-1])
            elif each.offset_s != before.offset_s:
                offsets_s[-1] = min([each.offset_s, *offsets_s[-2:-1]])
        return lambda time_s: time_s - offsets_s[bisect.bisect_right(starts_s, time_s) - 1]

    def _set(self, setting: ClockSet) -> float:
        self.restore(setting)
        self._on_set(setting)
        return self.latest_s
