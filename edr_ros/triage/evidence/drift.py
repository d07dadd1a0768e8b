"""Rule 10: notices a rate that has drifted, and stayed, far from the casualty's own first ones."""
from __future__ import annotations

import math
import statistics
from dataclasses import dataclass, field

from edr_ros.triage.protocol import BY_AGE, Protocol

RECENT_RATES = 12  # a minute of readings
RECENT_S = 180.0  # older rates say nothing about now
FIRST_RATES = 24  # two minutes of readings make the baseline, and half of that will do at first
STRAYS = 2  # of the recent rates may lie short of the threshold
HOLDS_SHARE = 0.7  # of the threshold: a drift ends only when it has shrunk to this
SETTLED_SHARE = 0.25  # of the threshold: a rate this near the baseline has not begun to drift
REWORD_SHARE = 0.08  # a reason keeps its numbers until the rate has moved by this much
MAX_LEVELS = 64


@dataclass(frozen=True)
class Usual:
    """What is to be expected of one rate, at one age."""

    band: tuple[float, float]  # of ordinary rates. To move into it is to recover.
    healthy: tuple[float, float]  # healthy people at rest wander this far, so no drift starts here


@dataclass(frozen=True)
class Drift:
    """A lasting change, in numbers."""

    from_per_minute: float
    to_per_minute: float
    duration_s: float

    def words(self, name: str) -> str:
        """Such as 'heart rate 78 to 128 in 8 min'."""
        return (f'{name} {self.from_per_minute:.0f} to {self.to_per_minute:.0f} in '
                f'{max(1, round(self.duration_s / 60))} min')


@dataclass
class Baseline:
    """Where one rate started, and how far it has gone, against one protocol's usual band."""

    first: list[float] = field(default_factory=list)  # the rates whose median is the baseline
    per_minute: float = math.nan
    settled_s: float = 0.0  # when the rate was last near the baseline
    drift: Drift | None = None
    levels: list[tuple[float, float]] = field(default_factory=list)  # that drift's times and rates
    lasting: tuple[float, float] = (math.nan, math.nan)  # the recent rates' span, without strays

    def take(self, time_s: float, rates: list[float], usual: Usual, share: float) -> None:
        """Take in the recent rates, of which the last is new."""
        if len(self.first) < FIRST_RATES // 2:
            self.start_at([*self.first, rates[-1]])
            self.settled_s = time_s
            return
        baseline, ordered = self.per_minute, sorted(rates)
        latest = statistics.median(rates[-3:])
        moved = abs(_progress(baseline, latest, usual, share))
        if moved < SETTLED_SHARE:
            self.settled_s = time_s
            if len(self.first) < FIRST_RATES:
                self.start_at([*self.first, rates[-1]])
        if len(rates) < RECENT_RATES:
            return
        low, high = usual.band
        now, self.lasting = statistics.median(ordered), (ordered[STRAYS], ordered[-1 - STRAYS])
        if high < ordered[-1] < baseline or baseline < ordered[0] < low or (
                not low <= baseline <= high and low <= ordered[0] and ordered[-1] <= high):
            self.start_at([now] * FIRST_RATES)  # a recovery
            self.drift, self.levels = None, []
        elif not self._has_left(baseline, usual, share) and not (
                self.drift and abs(_progress(baseline, now, usual, share)) >= HOLDS_SHARE):
            self.drift, self.levels = None, []
        elif not self.drift or (abs(latest / self.drift.to_per_minute - 1) >= REWORD_SHARE
                                and moved >= HOLDS_SHARE):
            self.drift = Drift(baseline, latest, time_s - self.settled_s)
            self.levels = [*self.levels[1 - MAX_LEVELS:], (time_s, latest)]

    def start_at(self, first: list[float]) -> None:
        """Make the median of these rates the baseline."""
        self.first, self.per_minute = first, statistics.median(first)

    def unseen_drift(self, reassessed_s: float, usual: Usual, share: float) -> Drift | None:
        """The drift. Once a responder has seen it, further change counts from there."""
        seen = [rate for time_s, rate in self.levels if time_s <= reassessed_s]
        if not (self.drift and seen):
            return self.drift
        if not self._has_left(seen[-1], usual, share):
            return None
        return Drift(seen[-1], self.drift.to_per_minute, self.levels[-1][0] - reassessed_s)

    def _has_left(self, baseline: float, usual: Usual, share: float) -> bool:
        lowest, highest = self.lasting
        return ((lowest > usual.healthy[1] and _progress(baseline, lowest, usual, share) >= 1)
                or (highest < usual.healthy[0]
                    and _progress(baseline, highest, usual, share) <= -1))


@dataclass
class DriftWatch:
    """One rate of one casualty."""

    times_s: list[float] = field(default_factory=list)
    rates: list[float] = field(default_factory=list)
    baselines: list[Baseline] = field(default_factory=lambda: [Baseline() for _ in BY_AGE])

    def take(self, time_s: float, rate: float, usual: dict[Protocol, Usual],
             percent: float) -> None:
        """Take in the next reading's rate. A withheld one changes nothing."""
        if not (percent and 0.1 <= rate < math.inf):
            return
        self.times_s.append(time_s)
        self.rates.append(round(rate, 1))
        while len(self.rates) > RECENT_RATES or time_s - self.times_s[0] > RECENT_S:
            del self.times_s[0], self.rates[0]
        for protocol, baseline in zip(BY_AGE, self.baselines, strict=True):
            baseline.take(time_s, self.rates, usual[protocol], percent / 100)


def _progress(baseline: float, rate: float, usual: Usual, share: float) -> float:
    """How far the rate has gone from the baseline: 1 at the threshold above, and -1 below."""
    low, high = usual.band
    floor, ceiling = max(baseline, low), min(baseline, high)
    if rate > floor:
        return (rate - floor) / (share * min(floor, high))
    return min(0.0, rate - ceiling) / (share * ceiling)
