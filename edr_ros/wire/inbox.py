"""Puts each monitor's readings back in order after a radio gap, and tells old ones from new.

A run is the numbered sequence of readings from one monitor process. A new reading is delivered at
once, even if older ones are still missing, and again in its proper order once they have come. Ages
do not need the two machines' clocks to agree: the offset between the clocks is estimated by
assuming that the quickest message so far had no delay.
"""
from __future__ import annotations

import math
from dataclasses import dataclass, field

from edr_ros.monitor.vitals import Vitals
from edr_ros.support.bounded import keep_newest
from edr_ros.triage.arrival import Arrival
from edr_ros.wire.outbox import KEEP_S, Envelope

CLOCK_DRIFT = 0.001  # twice the most by which NTP may slew a clock
PROMPT_S = 1.0  # a shorter delay is the usual jitter, and counts as none
MAX_RUNS = 1024
MAX_AHEAD = 2000  # out-of-order readings held for one run; any dropped are resent with the backlog


@dataclass
class _Link:
    wanted: int
    heard_s: float
    offset_s: float  # our clock minus the monitor's
    newest: int = -1
    # Readings that came out of order, by number. Each has the time when it was made, and whether
    # it has already been delivered.
    ahead: dict[int, tuple[Vitals, float, bool]] = field(default_factory=dict)


class Inbox:
    """Orders the readings of every run. Times passed in are on a steady clock."""

    def __init__(self, fresh_s: float, times_transit: bool = True) -> None:
        """A reading older than `fresh_s` is never current.

        `times_transit` is false in a replay, where a message's delay cannot be measured.
        """
        self.lost = 0  # how many readings their monitor discarded before they could be resent
        self._fresh_s = fresh_s
        self._times_transit = times_transit
        self._links: dict[int, _Link] = {}

    def take(self, envelope: Envelope, vitals: Vitals, now_s: float,
             shown: bool = False) -> list[tuple[Vitals, Arrival]]:
        """The readings to take in now. `shown` says that this one's plain copy was taken."""
        link = self._link(envelope, now_s)
        made_s = envelope.sent_s - envelope.waited_s + link.offset_s
        found = self._give_up_before(link, envelope.oldest, now_s)
        if envelope.number < link.wanted or envelope.number in link.ahead:
            return found
        current = not shown and envelope.number > link.newest and now_s - made_s <= self._fresh_s
        link.newest = max(link.newest, envelope.number)
        in_turn = envelope.number == link.wanted
        if current or in_turn:
            found.append((vitals, Arrival(_age_s(made_s, now_s), current, not in_turn, shown)))
        if in_turn:
            link.wanted += 1
            return found + self._catch_up(link, now_s)
        link.ahead[envelope.number] = vitals, made_s, current or shown
        if len(link.ahead) > MAX_AHEAD:
            del link.ahead[min(link.ahead)]
        return found

    def receipts(self, since_s: float) -> dict[int, int]:
        """For each run heard since `since_s`, the lowest number that has not been received."""
        return {run: link.wanted for run, link in self._links.items() if link.heard_s >= since_s}

    def awaited(self, since_s: float) -> int:
        """How many readings are known to be missing, in the runs heard since `since_s`."""
        return sum(max(0, link.newest + 1 - link.wanted - len(link.ahead))
                   for link in self._links.values() if link.heard_s >= since_s)

    def _link(self, envelope: Envelope, now_s: float) -> _Link:
        offset_s = now_s - envelope.sent_s
        link = self._links.get(envelope.run) or _Link(envelope.oldest, now_s, offset_s)
        drift_s = CLOCK_DRIFT * min(now_s - link.heard_s, KEEP_S)
        link.offset_s = min(offset_s, link.offset_s + drift_s if self._times_transit else math.inf)
        link.heard_s = now_s
        keep_newest(self._links, envelope.run, link, MAX_RUNS)
        return link

    def _give_up_before(self, link: _Link, oldest: int,
                        now_s: float) -> list[tuple[Vitals, Arrival]]:
        found: list[tuple[Vitals, Arrival]] = []
        while link.wanted < oldest:
            following = min([oldest, *link.ahead])
            self.lost += following - link.wanted
            link.wanted = following
            found += self._catch_up(link, now_s)
        return found

    def _catch_up(self, link: _Link, now_s: float) -> list[tuple[Vitals, Arrival]]:
        found = []
        while link.wanted in link.ahead:
            vitals, made_s, shown = link.ahead.pop(link.wanted)
            found.append((vitals, Arrival(_age_s(made_s, now_s), current=False, shown=shown)))
            link.wanted += 1
        return found


def _age_s(made_s: float, now_s: float) -> float:
    return now_s - made_s if now_s - made_s > PROMPT_S else 0.0
