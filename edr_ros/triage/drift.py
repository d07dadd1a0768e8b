"""Rule 10: notices a rate that has drifted, and stayed, far from the casualty's own first ones."""
from __future__ import annotations

import math
import statistics
from dataclasses import dataclass, replace

RECENT_RATES = 12  # a minute of readings
RECENT_S = 180.0  # older rates say nothing about now
FIRST_RATES = 24  # two minutes of readings make the baseline, and half of that will do at first
STRAYS = 2  # of the recent rates may lie short of the threshold
HOLDS_SHARE = 0.7  # of the threshold: a drift ends only when it has shrunk to this
SETTLED_SHARE = 0.25  # of the threshold: a rate this near the baseline has not begun to drift
REWORD_SHARE = 0.08  # a reason keeps its numbers until the rate has moved by this much

Usual = tuple[float, float]  # the band of ordinary rates. To move into it is to recover.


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


@dataclass(frozen=True)
class DriftWatch:
    """One rate of one casualty. Times are seconds of their ECG."""

    first: tuple[float, ...] = ()  # the rates whose median is the baseline
    recent: tuple[tuple[float, float], ...] = ()  # times and rates
    settled_s: float = 0.0  # when the rate was last near the baseline
    drift: Drift | None = None

    def with_rate(self, time_s: float, rate: float, usual: Usual, percent: float) -> DriftWatch:
        """The watch after one more reading. A withheld rate changes nothing."""
        if not percent:
            return DriftWatch()
        if not math.isfinite(rate):
            return self
        rate = round(rate, 1)
        recent = (*(each for each in self.recent[1 - RECENT_RATES:]
                    if time_s - each[0] <= RECENT_S), (time_s, rate))
        first = self.first
        if len(first) < FIRST_RATES // 2:
            return DriftWatch((*first, rate), recent, time_s)
        baseline = statistics.median(first)
        rates = sorted(each for _, each in recent)
        now, latest = statistics.median(rates), statistics.median(
            each for _, each in recent[-3:])

        def progress(value: float) -> float:
            return _progress(baseline, value, usual, percent / 100)

        settled = abs(progress(latest)) < SETTLED_SHARE
        if len(first) < FIRST_RATES and settled:
            first = (*first, rate)
        watch = DriftWatch(first, recent, time_s if settled else self.settled_s, self.drift)
        if len(rates) < RECENT_RATES:
            return watch
        low, high = usual
        if high < rates[-1] < baseline or baseline < rates[0] < low or (
                not low <= baseline <= high and low <= rates[0] and rates[-1] <= high):
            return replace(watch, first=(now,) * FIRST_RATES, drift=None)  # a recovery
        lasting = progress(rates[STRAYS]) >= 1 or progress(rates[-1 - STRAYS]) <= -1
        if not lasting and not (self.drift and abs(progress(now)) >= HOLDS_SHARE):
            return replace(watch, drift=None)
        if self.drift and (abs(latest / self.drift.to_per_minute - 1) < REWORD_SHARE
                           or abs(progress(latest)) < HOLDS_SHARE):
            return watch
        return replace(watch, drift=Drift(baseline, latest, time_s - watch.settled_s))

    def accepted(self) -> DriftWatch:
        """The watch once a responder has seen the drift: further change counts from here."""
        if self.drift is None:
            return self
        time_s, _ = self.recent[-1]
        now = statistics.median(rate for _, rate in self.recent)
        return DriftWatch((now,) * FIRST_RATES, self.recent, time_s)


def _progress(baseline: float, rate: float, usual: Usual, share: float) -> float:
    """How far the rate has gone from the baseline: 1 at the threshold above, and -1 below."""
    low, high = usual
    floor, ceiling = max(baseline, low), min(baseline, high)
    if rate > floor:
        return (rate - floor) / (share * min(floor, high))
    return min(0.0, rate - ceiling) / (share * ceiling)
