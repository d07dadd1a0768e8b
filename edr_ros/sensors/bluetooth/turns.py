"""Shares the links when there are more sensors than links. The caller passes in the time."""
from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status

# A sensor counts as in range for this long after an advertisement. BlueZ passes on only the
# advertisements that differ.
IN_RANGE_S = 30.0
# The wait before the next try, by how many in a row have failed.
RETRY_S = (1.0, 2.0, 5.0, 15.0, 30.0)
CALM_READINGS = 2  # this many calm readings in a row, each with a rate, end a turn early
# A worrying casualty's turn is this many times as long, so that a red can be confirmed.
WORRYING_TURNS = 2.0
# Priority in the queue is the time waited. A sensor that was never tried gets a head start, and a
# worrying one's wait is multiplied. Both are finite, so that nobody waits for ever.
UNSEEN_S, WORRYING_WEIGHT = 600.0, 4.0


@dataclass(eq=False)
class QueuePlace:
    """One sensor's place in the queue."""

    waiting_since_s: float
    # When each adapter last heard it advertise.
    heard_s: dict[str, float] = field(default_factory=dict)
    adapter: str | None = None  # while it holds a link
    streaming_since_s: float | None = None
    leaving: bool = False
    seen: bool = False  # a connection to it has been tried
    left_connected: bool = False  # BlueZ had it connected before its first turn
    worrying: bool = False
    failures: int = 0
    retry_s: float = -math.inf
    calm_readings: int = 0

    def hear(self, reading: Reading) -> None:
        """Take the monitor's newest reading."""
        calm = reading.status is Status.OK and not reading.is_worrying
        self.calm_readings = self.calm_readings + 1 if calm else 0
        self.worrying = reading.is_worrying or (self.worrying and not calm)

    def end_turn(self, now_s: float) -> None:
        """Give the link back."""
        self.failures = 0 if self.streaming_since_s is not None else self.failures + 1
        self.retry_s = now_s + RETRY_S[min(self.failures, len(RETRY_S) - 1)]
        self.waiting_since_s, self.seen, self.left_connected = now_s, True, False
        self.adapter, self.streaming_since_s, self.leaving = None, None, False
        self.calm_readings = 0

    def forget(self, adapter: str) -> None:
        """Count it as out of an adapter's range until it is heard again."""
        self.heard_s = {name: time_s for name, time_s in self.heard_s.items() if name != adapter}

    def adapters(self, now_s: float) -> list[str]:
        """The adapters that have this sensor in range."""
        return [name for name, time_s in self.heard_s.items() if now_s - time_s < IN_RANGE_S]


def plan(places: Iterable[QueuePlace], links: int, turn_s: float,
         now_s: float) -> list[QueuePlace]:
    """Give out the free links and mark whose turn is over. Returns those that got a link."""
    places = list(places)
    # One that was left connected goes first, since it takes up one of the adapter's links anyway.
    waiting = sorted((each for each in places if each.adapter is None and now_s >= each.retry_s),
                     key=lambda each: (not each.left_connected, -_claim(each, now_s)))
    granted: list[QueuePlace] = []
    promised: set[QueuePlace] = set()
    for place in waiting:
        holders = {name: [each for each in places if each.adapter == name]
                   for name in place.adapters(now_s)}
        emptiest = min(holders, key=lambda name: len(holders[name]), default=None)
        if emptiest is not None and len(holders[emptiest]) < links:
            place.adapter = emptiest
            granted.append(place)
            continue
        done = [each for some in holders.values() for each in some
                if each not in promised and (each.leaving or _is_done(each, turn_s, now_s))]
        if done:
            holder = min(done, key=lambda each: (not each.leaving, each.worrying,
                                                 each.streaming_since_s or 0.0))
            holder.leaving = True
            promised.add(holder)
    return granted


def _claim(place: QueuePlace, now_s: float) -> float:
    waited_s = now_s - place.waiting_since_s
    return waited_s * (WORRYING_WEIGHT if place.worrying else 1) + UNSEEN_S * (not place.seen)


def _is_done(place: QueuePlace, turn_s: float, now_s: float) -> bool:
    return place.streaming_since_s is not None and (
        place.calm_readings >= CALM_READINGS
        or now_s - place.streaming_since_s >= turn_s * (WORRYING_TURNS if place.worrying else 1))
