"""Keeps a monitor's readings until triage confirms them, so that a radio gap loses none.

Reliable QoS is not enough: DDS forgets a subscriber during a long gap, or when it restarts.
"""
from __future__ import annotations

import itertools
import math
import secrets
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from edr_ros.monitor.reading import STEP_S

KEEP_S = 35 * 60.0  # a gap of half an hour, and the time to catch up after it
KEPT_PER_PATCH = round(KEEP_S / STEP_S)  # which bounds the memory when ECG is played fast, too
PATIENCE_S = 8.0  # a reading is resent if unconfirmed for this long: over two periods of receipts
WINDOW = 100  # readings sent again at a time, so that new ones never wait behind many old ones
RETRY_S = 5.0


@dataclass(frozen=True)
class Envelope:
    """The sequence fields of `BreathingRateDetail`, which that message's comments explain."""

    run: int
    number: int
    oldest: int
    sent_s: float
    waited_s: float = 0.0


class Outbox:
    """One run's unconfirmed readings, serialized. Times passed in are on a steady clock."""

    def __init__(self, oldest: int = 0, kept: Iterable[tuple[float, bytes]] = ()) -> None:
        """It may begin with readings from before a restart, each with when it was made."""
        self.run = secrets.randbits(63) + 1
        self._kept = deque(kept)
        self.oldest = oldest
        self._room = KEPT_PER_PATCH + len(self._kept)
        self._resent_until = 0
        self._resent_s = -math.inf

    def __len__(self) -> int:
        return len(self._kept)

    def add(self, data: bytes, now_s: float, patches: int) -> Envelope:
        """Keep a new reading and return its envelope. `patches` is how many the monitor has."""
        self._room = max(self._room, KEPT_PER_PATCH * patches)
        self._kept.append((now_s, data))
        while len(self._kept) > self._room or now_s - self._kept[0][0] > KEEP_S:
            self._drop()
        return Envelope(self.run, self.oldest + len(self._kept) - 1, self.oldest, now_s)

    def since(self, number: int) -> Iterator[tuple[int, float, bytes]]:
        """Those from that number on, each with its number and when it was made."""
        skipped = max(0, number - self.oldest)
        for each, kept in enumerate(itertools.islice(self._kept, skipped, None),
                                    self.oldest + skipped):
            yield each, *kept

    def confirm(self, wanted: int) -> None:
        """Discard the readings numbered below `wanted`, which triage has confirmed."""
        for _ in range(min(wanted - self.oldest, len(self._kept))):
            self._drop()

    def due(self, now_s: float) -> list[tuple[Envelope, bytes]]:
        """The readings to send again now."""
        in_flight = self.oldest < self._resent_until and now_s - self._resent_s < RETRY_S
        if in_flight or not self._kept or now_s - self._kept[0][0] < PATIENCE_S:
            return []
        found = [(Envelope(self.run, number, self.oldest, now_s, now_s - made_s), data)
                 for number, (made_s, data) in enumerate(itertools.islice(self._kept, WINDOW),
                                                         self.oldest)]
        self._resent_until, self._resent_s = self.oldest + len(found), now_s
        return found

    def _drop(self) -> None:
        self._kept.popleft()
        self.oldest += 1
