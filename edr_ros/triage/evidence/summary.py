"""All of a casualty's readings, folded into one value. It depends on nothing but them."""
from __future__ import annotations

import copy
import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from edr_ros.monitor.reading import STEP_S
from edr_ros.monitor.status import Status
from edr_ros.triage.evidence.course import Course
from edr_ros.triage.evidence.episode import Calm, Episode
from edr_ros.triage.evidence.feed import (
    MAX_RETURNS,
    Feed,
    Sighting,
    Sign,
    believable,
    is_beating,
    signs_in,
)
from edr_ros.triage.protocol import Protocol
from edr_ros.triage.record import Heard
from edr_ros.triage.settings import TriageSettings

MAX_FEEDS = 16
MAX_AHEAD = 500  # readings; by then, those that they overtook are no longer worth waiting for
WARM_UP_READINGS = 15  # longer than any method needs for its first window


@dataclass
class PatchEvidence:
    """What the readings of every monitor show. Episodes and calms are only ever added to."""

    feeds: list[Feed] = field(default_factory=list)  # the one that was heard last comes last
    episodes: list[Episode] = field(default_factory=list)
    calms: list[Calm] = field(default_factory=list)
    course: Course = field(default_factory=Course)
    first_s: float = math.inf
    first_beats_s: float = math.inf
    last_beats_s: float = -math.inf
    last_beats_per_minute: float = math.nan
    had_calm_rate: list[bool] = field(default_factory=lambda: [False for _ in Protocol])
    last_per_minute: float | None = None  # the newest breathing rate that can be believed
    last_rate_s: float = -math.inf
    # By protocol: whether a range since that rate was within the limits, and none beyond them.
    cleared_by_range: list[bool] = field(default_factory=lambda: [False for _ in Protocol])
    warming_count: int | None = 0  # of readings so far, while all have only been warming up

    @property
    def is_starting(self) -> bool:
        """Whether the patch is in its first warm-up, which is no fault."""
        return self.warming_count is not None and self.warming_count <= WARM_UP_READINGS

    @property
    def had_beats(self) -> bool:
        """Whether any monitor has seen their heart beat."""
        return math.isfinite(self.first_beats_s)

    def feed(self, heard: Heard) -> Feed | None:
        """That of the reading's monitor and patch, if they have been heard before."""
        for each in self.feeds:
            if (each.patch_id == heard.patch_id and each.source == heard.source
                    and each.sensor_id == heard.casualty_id):
                return each
        return None

    def take(self, heard: Heard, settings: TriageSettings) -> None:
        """Take in a feed's next reading."""
        if (reading := believable(heard.reading)) is not heard.reading:
            heard = replace(heard, reading=reading)
        feed = self.feed(heard) or Feed(heard.patch_id, heard.source, heard.casualty_id)
        if feed.has_taken(heard):
            return
        silent = bool(self.feeds) and not self.feeds[-1].is_fresh(heard.made_s, settings)
        warming = reading.status is Status.WARMING_UP and not silent
        self.warming_count = (None if self.warming_count is None or not warming
                              else self.warming_count + 1)
        others = [each for each in self.feeds if each is not feed][1 - MAX_FEEDS:]
        self.feeds = [*others, feed]
        feed.take(heard, self.episodes, self.had_beats, settings, others)
        self.first_s = min(self.first_s, feed.made_s)
        if is_beating(reading) and feed.made_s >= self.last_beats_s:
            self.first_beats_s = min(self.first_beats_s, feed.made_s)
            self.last_beats_s, self.last_beats_per_minute = feed.made_s, reading.beats_per_minute
        if not reading.as_published and feed.made_s >= self.last_rate_s:
            self._note_rate(feed)
        self.course.take(heard, settings)
        self._note_calms(feed, settings)
        for other in others:
            if other.patch == feed.patch:
                _outdate(other, feed, settings)

    def shown(self, protocol: Protocol, now_s: float, settings: TriageSettings,
              worn: Collection[str]) -> Feed | None:
        """The most telling fresh feed, so that a robot with a poor link makes nobody flap."""
        fresh = [each for each in self.feeds
                 if each.is_fresh(now_s, settings) and each.sensor_id in worn]
        if len(fresh) < 2:
            return fresh[0] if fresh else None
        return max(fresh, key=lambda each: (each.weight(protocol, settings), each.patch_id,
                                            each.source))

    def sightings(self, sign: Sign, reassessed_s: float) -> list[tuple[Feed, Sighting]]:
        """Each feed's, unless a responder has reassessed since it was last on show."""
        return [(feed, seen) for feed in self.feeds
                if (seen := feed.signs.get(sign)) and seen.until_s > reassessed_s]

    def _note_rate(self, feed: Feed) -> None:
        is_exact = feed.reading.status is Status.OK
        if is_exact:
            self.last_per_minute, self.last_rate_s = feed.reading.breaths_per_minute, feed.made_s
        for protocol, watch in enumerate(feed.watches):
            if is_exact or watch.within or math.isfinite(watch.per_minute):
                self.cleared_by_range[protocol] = watch.within and not is_exact

    def _note_calms(self, feed: Feed, settings: TriageSettings) -> None:
        needed = math.ceil(settings.relax_after_s / STEP_S)
        for protocol, watch in zip(settings.protocols, feed.watches, strict=False):
            if watch.clear_total and not self.had_calm_rate[protocol]:
                self.had_calm_rate[protocol] = True
                self.calms.append(Calm(feed.made_s, protocol, feed.patch, relaxes=False))
            if self.episodes and 0 < needed == watch.within_count:
                self.calms.append(Calm(feed.made_s, protocol, feed.patch, relaxes=True))


def _outdate(other: Feed, feed: Feed, settings: TriageSettings) -> None:
    """Drop what another monitor saw a while ago, where this one now sees the same patch better."""
    shown, ended = signs_in(feed.reading)
    for sign in (*shown, *ended):
        old = other.signs.get(sign)
        if old and feed.made_s - old.made_s > settings.stale_after_s:
            del other.signs[sign]
            if sign in shown:  # the same danger goes on
                new = feed.signs[sign]
                if new.first_heard_s > old.until_s:
                    new.returns = [*old.returns, (old.until_s, new.first_heard_s)][-MAX_RETURNS:]
                new.first_heard_s = min(new.first_heard_s, old.first_heard_s)


@dataclass
class Summary:
    """After a radio gap, new readings overtake old ones. They wait in `ahead` for their turn."""

    settled: PatchEvidence = field(default_factory=PatchEvidence)
    ahead: list[Heard] = field(default_factory=list)
    # When the newest reading under this id was made, whoever's it turned out to be.
    sensor_s: float = -math.inf

    def take(self, heard: Heard, settings: TriageSettings) -> None:
        """Take in the record's next reading."""
        arrival = heard.arrival
        if arrival.ahead:
            self.ahead.append(heard)
            if len(self.ahead) > MAX_AHEAD:
                self.settled.take(self.ahead.pop(0), settings)
            return
        had_turn = [each for each in self.ahead if _comes_before(each, heard)]
        if had_turn:
            self.ahead = [each for each in self.ahead if not _comes_before(each, heard)]
        for each in had_turn:  # this reading's own first copy is among them
            self.settled.take(replace(each, arrival=replace(each.arrival, ahead=False)), settings)
        if not arrival.shown:
            self.settled.take(heard, settings)

    def add_carried(self, other: Summary) -> None:
        """Begin with one from a journal of an earlier format. Of a second, only the reds count."""
        if self.settled.feeds:
            self.settled.episodes += other.settled.episodes
        else:
            self.settled = other.settled

    def evidence(self, settings: TriageSettings) -> PatchEvidence:
        """What all the readings so far show."""
        if not self.ahead:
            return self.settled
        evidence = copy.deepcopy(self.settled)
        for heard in self.ahead:
            evidence.take(heard, settings)
        return evidence


def _comes_before(waiting: Heard, heard: Heard) -> bool:
    """Whether it need wait no longer: its turn has come, or its monitor has started anew."""
    return (waiting.patch, waiting.source) == (heard.patch, heard.source) and (
        waiting.arrival.run != heard.arrival.run or waiting.arrival.number <= heard.arrival.number)
