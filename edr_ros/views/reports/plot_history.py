"""What the report keeps of each casualty's rows, in bounded memory however long they run."""
from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.reading import STEP_S, Trace
from edr_ros.monitor.status import Status
from edr_ros.pipeline import Row
from edr_ros.triage.attention import Attention
from edr_ros.triage.observation import Colour
from edr_ros.triage.protocol import Protocol

# Where one pixel covers several colours, the last of these is shown.
_GRAVITY = (Colour.UNKNOWN, Colour.GREEN, Colour.YELLOW, Colour.BLACK, Colour.RED)


@dataclass
class Spread:
    """The least, the mean and the greatest of some values. NaN is left out."""

    low: float = math.inf
    high: float = -math.inf
    total: float = 0.0
    count: int = 0

    @classmethod
    def of(cls, value: float) -> Spread:
        return cls(value, value, value, 1) if math.isfinite(value) else cls()

    @property
    def mean(self) -> float:
        return self.total / self.count if self.count else math.nan

    def merge(self, other: Spread) -> None:
        self.low, self.high = min(self.low, other.low), max(self.high, other.high)
        self.total += other.total
        self.count += other.count


@dataclass
class Bin:
    """One or more consecutive rows. A single extreme rate or red row survives every merge."""

    start_s: float
    end_s: float  # a row holds until the next is due
    colour: Colour
    attention: Attention
    protocol: Protocol
    breaths: Spread
    beats: Spread
    confidence: Spread
    statuses: Counter[Status]
    heart_events: Counter[HeartEvent]

    @classmethod
    def of(cls, row: Row) -> Bin:
        reading, assessment = row.reading, row.assessment
        confidence = reading.confidence if reading.status is Status.OK else math.nan
        return cls(row.time_s, row.time_s + STEP_S, assessment.colour, assessment.attention,
                   assessment.protocol, Spread.of(reading.breaths_per_minute),
                   Spread.of(reading.beats_per_minute), Spread.of(confidence),
                   Counter([reading.status]), Counter(reading.heart_events))

    def merge(self, later: Bin) -> None:
        self.start_s, self.end_s = min(self.start_s, later.start_s), max(self.end_s, later.end_s)
        self.colour = max(self.colour, later.colour, key=_GRAVITY.index)
        self.attention = max(self.attention, later.attention)
        self.protocol = later.protocol
        self.breaths.merge(later.breaths)
        self.beats.merge(later.beats)
        self.confidence.merge(later.confidence)
        self.statuses.update(later.statuses)
        self.heart_events.update(later.heart_events)


@dataclass(frozen=True)
class Excerpt:
    """The signals behind one reading, and why the report shows that one."""

    row: Row
    origin_s: float  # the rows' time at the trace's time zero
    trace: Trace
    caption: str


@dataclass
class PlotHistory:
    """One casualty's rows in bins, which grow wider as the recording grows longer."""

    last: Row
    excerpt: Excerpt | None = None
    bin_s: float = STEP_S
    _bins: dict[int, Bin] = field(default_factory=dict)
    _turned_red: bool = False

    @property
    def bins(self) -> list[Bin]:
        """The bins in time order."""
        return [self._bins[key] for key in sorted(self._bins)]

    def add(self, row: Row, max_bins: int) -> None:
        """Take the next row. Its trace is gone once the next row is made, so it is taken now."""
        self._choose_excerpt(row)
        self.last = row
        self._put(Bin.of(row))
        while len(self._bins) > max_bins:
            narrow, self._bins = self.bins, {}
            self.bin_s *= 2
            for each in narrow:
                self._put(each)

    def _put(self, new: Bin) -> None:
        key = math.floor((new.start_s + STEP_S / 2) / self.bin_s)
        if key in self._bins:
            self._bins[key].merge(new)
        else:
            self._bins[key] = new

    def _choose_excerpt(self, row: Row) -> None:
        """Keep the first red reading; or else the last with a rate; or else the last."""
        status = row.reading.status
        had_rate = self.excerpt is not None and self.excerpt.row.reading.status is Status.OK
        if self._turned_red:
            return
        if row.assessment.colour is Colour.RED and status is not Status.WARMING_UP:
            self._turned_red = True
            caption = 'first red reading'
        elif status is Status.OK:
            caption = 'last reading with a rate'
        elif not had_rate:
            caption = 'last reading'
        else:
            return
        if found := row.trace():
            self.excerpt = Excerpt(row, *found, caption)
