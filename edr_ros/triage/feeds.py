"""The monitors and patches that report on one casualty, seen as one sensor.

Each feed confirms a rate by itself, so two robots that hear the same stray reading do not confirm
each other. The most telling fresh feed is shown, so a robot with a poor radio link does not make
the casualty flap.
"""
from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.monitor.vitals import Vitals
from edr_ros.support.bounded import keep_newest
from edr_ros.triage import watch as watching
from edr_ros.triage.arrival import MissedAlarm, words_for
from edr_ros.triage.feed import UNHEARD, Feed, alarms_of, believable, new_spells, repeats
from edr_ros.triage.heart_watch import HeartFault, HeartLimits
from edr_ros.triage.memory import Memory
from edr_ros.triage.observation import Findings
from edr_ros.triage.protocol import protocol_for
from edr_ros.triage.settings import TriageSettings
from edr_ros.triage.watch import Alarm, Watch

MAX_FEEDS = 16


@dataclass(frozen=True)
class SensorView:
    """What the sensor says about a casualty at one time."""

    watch: Watch = field(default_factory=Watch)  # of the feed that is shown; blank when stale
    memory: Memory = field(default_factory=Memory)
    reading: Reading | None = None  # None for someone with no patch
    arrived_s: float = 0.0
    stale: bool = False
    shared_id: bool = False  # several patches are sending under this casualty's id


class Feeds:
    """One casualty's feeds. An alarm from any of them is held for all."""

    def __init__(self, settings: TriageSettings) -> None:
        self.memory = Memory()
        self.last_rate_s: float | None = None  # when the newest breathing rate arrived
        self._alarm_time_s = 0.0  # when a reading last bore an alarm out
        self._alarmed_patches: set[str] = set()
        self._spell_time_s = 0.0  # when one last showed a short spell, or a new drift
        self._settings = settings
        self._protocol = protocol_for(Findings())
        self._limits = HeartLimits.of(Findings(), settings)
        self._feeds: dict[tuple[str, str], Feed] = {}
        # After a gap, a feed runs ahead with the new readings. This follows all of them in order,
        # and takes its place once it has caught up.
        self._behind: dict[tuple[str, str], Feed] = {}
        self._reassessed_s = -math.inf
        self._restored_s: float | None = None

    def add(self, vitals: Vitals, now_s: float, ahead: bool = False) -> None:
        """Take in a current reading, which may be ahead of some that are still to come."""
        protocol = self._protocol
        key, reading = (vitals.patch_id, vitals.source), believable(vitals.reading)
        earlier = self._feeds.pop(key, None)
        if not ahead:
            earlier = self._behind.pop(key, earlier)
        elif key not in self._behind:
            keep_newest(self._behind, key, earlier or UNHEARD, MAX_FEEDS)
        watch = before = earlier.watch if earlier else Watch()
        if earlier and self._is_stale(earlier, now_s):
            # Nobody knows what happened in the silence.
            watch = replace(watch, within_count=0, lapse_count=None)
        if not (earlier and repeats(reading, earlier.reading)):  # or it would confirm itself
            watch = watching.with_reading(watch, reading, protocol, self._limits, self._settings)
        keep_newest(self._feeds, key, Feed(watch, reading, now_s), MAX_FEEDS)

        shown = self.view(now_s)
        if shown.reading and shown.reading.status is Status.OK and not shown.reading.as_published:
            rate, self.last_rate_s = shown.reading.breaths_per_minute, shown.arrived_s
            within = not watching.breach(rate, protocol, self._settings)
            self.memory = replace(self.memory, last_per_minute=rate,
                                  rate_seen=self.memory.rate_seen or within)
        self._follow_course(vitals.patch_id, reading, shown, now_s)
        for alarm, is_onset in alarms_of(watch, before):
            self.memory = self._holding(alarm, is_onset)
        if watch.alarming:
            self._note_alarm(vitals.patch_id, now_s)
        elif (self._alarmed_patches <= {vitals.patch_id}  # another patch may be on someone else
              and watching.may_relax(watch, self._settings) and shown.watch.within_count):
            self._let_go()

    def add_missed(self, vitals: Vitals, made_s: float, now_s: float,
                   shown: bool) -> list[MissedAlarm]:
        """Take in a reading that is too old to show, and return what it is the first to tell."""
        key, reading = (vitals.patch_id, vitals.source), believable(vitals.reading)
        earlier = self._behind.get(key) or self._feeds.get(key, UNHEARD)
        # One that was counted before must not confirm itself.
        before = Watch() if 0 < reading.time_s <= earlier.reading.time_s else earlier.watch
        watch = watching.with_reading(before, reading, self._protocol, self._limits,
                                      self._settings)
        keep_newest(self._behind, key, Feed(watch, reading, made_s), MAX_FEEDS)
        self._restored_s = made_s
        if reading.status is Status.OK and not (watch.beyond_count or reading.as_published):
            self.memory = replace(self.memory, rate_seen=True)

        stands, missed = made_s > self._reassessed_s, []
        for alarm, is_onset in alarms_of(watch, before):
            if alarm is watch.heart.alarm and reading.status is Status.FIBRILLATION:  # says more
                continue
            was_held = self.memory.holds(alarm)
            if stands:
                self._hold_missed(alarm, vitals.patch_id, made_s)
            if (is_onset and not shown) or (self.memory.holds(alarm) and not was_held):
                missed.append(MissedAlarm(made_s, words_for(alarm), stands))
        for each in missed * stands:
            self.memory = self.memory.with_missed(each)
        if shown:
            return missed
        if stands:
            self._note_missed_spells(reading, made_s, now_s)
        return missed + [MissedAlarm(made_s, words, False)
                         for words in new_spells(earlier.reading, reading) if not watch.alarming]

    def reassess(self, time_s: float, now_s: float) -> None:
        """Let go of a held red and of flags, unless the signal showed their cause since then."""
        def covers(cause_s: float) -> bool:
            return time_s >= cause_s or cause_s > now_s  # or the clock went back

        self._reassessed_s = max(time_s, min(self._reassessed_s, now_s))
        if covers(self._alarm_time_s) and not self.view(now_s).watch.alarming:
            self._let_go()
        if covers(self._spell_time_s):
            self.memory = replace(self.memory, course=self.memory.course.reassessed())

    def apply(self, findings: Findings) -> None:
        """Take up the limits for these findings, and drop what held only under the old ones."""
        protocol, limits = protocol_for(findings), HeartLimits.of(findings, self._settings)
        if (protocol, limits) == (self._protocol, self._limits):
            return
        self.memory = self.memory.under(protocol, limits, self._settings)
        for feeds in (self._feeds, self._behind):
            for key, feed in feeds.items():
                watch = replace(feed.watch, heart=feed.watch.heart.under(limits))
                if protocol is not self._protocol:
                    watch = watching.under_new_protocol(watch, protocol, self._settings)
                feeds[key] = replace(feed, watch=watch)
        self._protocol, self._limits = protocol, limits

    def restore(self, memory: Memory, time_s: float) -> None:
        """Take up what an earlier process knew of a patch. It is stale until it is heard again."""
        self.memory = memory
        self._alarm_time_s = self._spell_time_s = self._restored_s = time_s

    def view(self, now_s: float) -> SensorView:
        """The most telling fresh feed, or the newest one when all are stale."""
        fresh = {key: feed for key, feed in self._feeds.items() if not self._is_stale(feed, now_s)}
        if fresh:
            feed = fresh[max(fresh, key=lambda key: (fresh[key].weight, key))]
        elif self._feeds:
            feed = next(reversed(self._feeds.values()))
        elif self._restored_s is not None:
            feed = Feed(Watch(), Reading(status=Status.SIGNAL_LOST), self._restored_s)
        else:
            return SensorView()
        worn = {patch_id for (patch_id, _), each in fresh.items()
                if patch_id and each.reading.status is not Status.LEAD_OFF}
        return SensorView(feed.watch if fresh else Watch(), self.memory, feed.reading,
                          feed.arrived_s, stale=not fresh, shared_id=len(worn) > 1)

    def _follow_course(self, patch_id: str, reading: Reading, shown: SensorView,
                       now_s: float) -> None:
        course = self.memory.course
        if shown.reading is reading:
            course = course.with_rates(patch_id, reading, self._protocol, self._settings)
        noted = course.with_spells(reading, self._limits)
        if noted is not course or noted.drifts != self.memory.course.drifts:
            self._spell_time_s = now_s
        self.memory = replace(self.memory, course=noted)

    def _hold_missed(self, alarm: Alarm | HeartFault, patch_id: str, made_s: float) -> None:
        """Hold red without an onset, which would date the deterioration now."""
        memory = self.memory
        # Only one emergency is kept, and an old one must not put a newer one out.
        outdated = (isinstance(alarm, Alarm) and alarm.status in watching.EMERGENCIES
                    and made_s < self._alarm_time_s
                    and any(each.status in watching.EMERGENCIES for each in memory.alarms))
        if not outdated:
            self.memory = replace(self._holding(alarm, False), onsets=memory.onsets)
        self._note_alarm(patch_id, max(self._alarm_time_s, made_s))

    def _holding(self, alarm: Alarm | HeartFault, is_onset: bool) -> Memory:
        if isinstance(alarm, Alarm):
            return self.memory.with_alarm(alarm, is_onset)
        return self.memory.with_heart_alarm(alarm, is_onset)

    def _note_alarm(self, patch_id: str, time_s: float) -> None:
        self._alarm_time_s = time_s
        if len(self._alarmed_patches) < MAX_FEEDS:
            self._alarmed_patches.add(patch_id)

    def _note_missed_spells(self, reading: Reading, made_s: float, now_s: float) -> None:
        """Their minutes of attention start now, since nobody has had the chance to look."""
        heard_s = max((feed.arrived_s for feed in self._feeds.values()), default=now_s)
        noted = self.memory.course.with_spells(reading, self._limits, max(0.0, now_s - heard_s))
        if noted is not self.memory.course:
            self._spell_time_s = max(self._spell_time_s, made_s)
            self.memory = replace(self.memory, course=noted)

    def _let_go(self) -> None:
        self.memory = replace(self.memory, alarms=(), heart_alarms=(), missed=())
        self._alarmed_patches.clear()

    def _is_stale(self, feed: Feed, now_s: float) -> bool:
        # Either way, so that a clock that is set back cannot keep old data fresh.
        return abs(now_s - feed.arrived_s) > self._settings.stale_after_s
