"""Everyone in one incident: each observation and reading goes to the casualty whose it is.

When a link changes whose some earlier readings are, those of everyone concerned are folded anew.
So a state does not depend on when triage heard of a handover, a merge or their withdrawal.
"""
from __future__ import annotations

import copy
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace

from edr_ros.monitor.status import Status
from edr_ros.support.text import folded
from edr_ros.triage.casualty import Casualty, Identity
from edr_ros.triage.evidence.summary import Summary
from edr_ros.triage.links import Links
from edr_ros.triage.protocol import PROTOCOL_NAMES
from edr_ros.triage.record import Heard, Observed
from edr_ros.triage.settings import TriageSettings

# Gives the readings that have arrived under these ids so far, in the order of their arrival.
Readings = Callable[[Collection[str]], Iterable[Heard]]


class Casualties:
    """The caller calls `refold` before it asks for a state, and takes what is in `changed`."""

    def __init__(self, settings: TriageSettings, readings: Readings) -> None:
        self.settings = settings
        self.links = Links()
        self.changed: dict[str, Casualty] = {}  # by a link, beside those whom an event was about
        self.unfolded: set[str] = set()  # whose summaries are not of their readings any more
        self._readings = readings
        self._by_id: dict[str, Casualty] = {}
        self._linking: dict[str, list[Observed]] = {}  # the links that count, by casualty id
        self._twins: dict[str, list[str]] = defaultdict(list)  # ids, by their folded form
        self._groups: dict[str, set[str]] = {}
        self._carried: dict[str, Summary] = {}

    def __len__(self) -> int:
        return len(self._by_id)

    def __iter__(self) -> Iterator[Casualty]:
        return iter(self._by_id.values())

    def __contains__(self, casualty_id: str) -> bool:
        return casualty_id in self._by_id

    def __getitem__(self, casualty_id: str) -> Casualty:
        """The casualty of that id, who is added if they are new."""
        if (casualty := self._by_id.get(casualty_id)) is None:
            casualty = self._by_id[casualty_id] = Casualty(casualty_id, self.settings)
            self._twins[folded(casualty_id)].append(casualty_id)
            self.changed[casualty_id] = casualty
        return casualty

    def twins(self, casualty_id: str) -> list[str]:
        """The other ids that differ from this one only in case, spaces or accents."""
        return [each for each in self._twins.get(folded(casualty_id), ()) if each != casualty_id]

    def is_sensor(self, casualty_id: str) -> bool:
        """Whether readings have arrived under this id."""
        return casualty_id in self and math.isfinite(self[casualty_id].summary.sensor_s)

    def group(self, casualty_id: str) -> set[str]:
        """The ids whose readings links have mixed with this one's, and itself."""
        return self._groups.get(casualty_id) or {casualty_id}

    def observe(self, event: Observed) -> Casualty:
        """Add an observation that is new, and return the casualty whose it is."""
        name = event.casualty_id
        record = self[name].record
        entered = record.add(event)
        if entered is None or event.observation.links:
            linking = [each.event for each in record.counting if each.event.observation.links]
            if linking != self._linking.get(name, []):
                self._linking[name] = linking
                self._relink()
                return self._reviewed(self.links.casualty_of(name))
        if entered is None:
            return self._reviewed(self.links.casualty_of(name))
        casualty = self[self.links.casualty_of(name)]
        casualty.observe(entered)
        return casualty

    def hear(self, heard: Heard) -> Casualty | None:
        """Add a reading, and return whose it is. It is nobody's while a sensor is taken off."""
        self._note_sensor(heard.casualty_id, heard.made_s)
        if not (name := self.links.wearer(heard.casualty_id, heard.made_s)):
            return None
        self[name].hear(self._as_theirs(heard, self[name].summary))
        return self[name]

    def take_summary(self, casualty_id: str, summary: Summary, carried: bool = False) -> None:
        """A stored summary takes the place of all a casualty's readings so far.

        One that is `carried` over from an earlier release has no readings behind it.
        """
        if carried:
            self._carried[casualty_id] = copy.deepcopy(summary)
        made_s = max([summary.sensor_s,
                      *(feed.made_s for feed in summary.settled.feeds * carried)])
        self[casualty_id].summary = replace(summary, sensor_s=-math.inf)
        self._reviewed(casualty_id)
        if math.isfinite(made_s):
            self._note_sensor(casualty_id, made_s)

    def use(self, settings: TriageSettings) -> None:
        """Go on under these settings. Another protocol judges all the readings anew."""
        if settings.protocol != self.settings.protocol:
            self.unfolded |= self._by_id.keys()
        self.settings = settings
        for casualty in self:
            casualty.review(settings)

    def follow_incident(self, protocol: str) -> None:
        """In a replay or a standby, take up the incident's protocol if it is not the default."""
        if protocol in PROTOCOL_NAMES[1:] and protocol != self.settings.protocol:
            self.use(replace(self.settings, protocol=protocol))

    def refold(self) -> set[str]:
        """Fold the readings of everyone in `unfolded` anew, and return whose they were."""
        names = set().union(*map(self.group, self.unfolded))
        summaries = {name: Summary(sensor_s=self[name].summary.sensor_s) for name in names}
        for name in sorted(names & self._carried.keys()):
            summaries[self.links.casualty_of(name)].add_carried(copy.deepcopy(self._carried[name]))
        for heard in self._readings(names) if names else ():
            if name := self.links.wearer(heard.casualty_id, heard.made_s):
                self[name].fold(self._as_theirs(heard, summaries[name]), summaries[name])
        self.unfolded = set()
        for name, summary in summaries.items():
            self[name].summary = summary
            self.changed[name] = self._reviewed(name)
        return names

    def _as_theirs(self, heard: Heard, summary: Summary) -> Heard:
        """The beats that a monitor remembers on a sensor that has moved were its last wearer's."""
        if (heard.reading.status is Status.NO_BEATS and not summary.settled.had_beats
                and self.links.has_moved(heard.casualty_id, heard.made_s)):
            return replace(heard, reading=replace(heard.reading, status=Status.NO_HEARTBEAT))
        return heard

    def _reviewed(self, casualty_id: str) -> Casualty:
        self[casualty_id].review(self.settings)
        return self[casualty_id]

    def _note_sensor(self, sensor_id: str, made_s: float) -> None:
        casualty = self[sensor_id]
        before_s = casualty.summary.sensor_s
        casualty.summary.sensor_s = max(before_s, made_s)
        if math.isfinite(before_s):
            return
        if sensor_id in self._groups or folded(sensor_id) in self.links.handovers:
            self._identify()
        else:
            casualty.identity = Identity(sensors=(sensor_id,))
            casualty.review(self.settings)

    def _relink(self) -> None:
        before, groups = self.links, self._groups
        self.links = Links(event for events in self._linking.values() for event in events)
        self._identify()
        for sensor_id in filter(self.is_sensor, {*groups, *self._groups}):
            # The wearer changes only at a handover, so these times stand for all the others.
            times_s = [-math.inf, *(each.time_s for links in (before, self.links)
                                    for each in links.handovers.get(folded(sensor_id), ()))]
            if any(before.wearer(sensor_id, each) != self.links.wearer(sensor_id, each)
                   for each in times_s if each <= self[sensor_id].summary.sensor_s):
                self.unfolded |= groups.get(sensor_id, set()) | self.group(sensor_id)

    def _identify(self) -> None:
        """Tell everyone whom a link concerns, or did, who they are and what they wear."""
        links, concerned = self.links, set(self._groups)
        sensors = {key: [each for each in self._twins.get(key, ()) if self.is_sensor(each)]
                   or [handovers[-1].sensor_id] for key, handovers in links.handovers.items()}
        self._groups = _joined([
            *({name, links.casualty_of(name)} for name in links.merged_ids),
            *({*filter(self.is_sensor, [name]), *self._wearers(name)}
              for names in sensors.values() for name in names)])
        concerned |= self._groups.keys()
        worn: dict[str, list[str]] = defaultdict(list)
        for name in sorted({*filter(self.is_sensor, concerned),
                            *(name for names in sensors.values() for name in names)}):
            worn[links.wearer(name)].append(name)
        merged: dict[str, list[str]] = defaultdict(list)
        for name in links.merged_ids:
            merged[links.casualty_of(name)].append(name)
        lent = self._lent()
        for name in sorted(concerned):
            casualty, into = self[name], links.casualty_of(name)
            identity = Identity(into * (into != name), tuple(worn[name]), *lent.get(name, ()))
            if (identity, merged[name]) != (casualty.identity, list(casualty.merged)):
                casualty.identity = identity
                casualty.merged = {each: self[each].record for each in merged[name]}
                self.changed[name] = self._reviewed(name)

    def _wearers(self, sensor_id: str) -> set[str]:
        """Everyone whose its readings have been, or will be."""
        names = [each.casualty_id for each in self.links.handovers[folded(sensor_id)]]
        names += [sensor_id] * self.is_sensor(sensor_id)
        return {self.links.casualty_of(name) for name in names if name}

    def _lent(self) -> dict[str, tuple[str, float, bool, str]]:
        """For each sensor's id, the last four fields of its `Identity`."""
        found = {}
        for key, handovers in self.links.handovers.items():
            last = handovers[-1]
            now_on = '' if last.is_spare else self.links.casualty_of(last.casualty_id)
            for name in filter(self.is_sensor, self._twins.get(key, ())):
                if now_on != name:
                    found[name] = (now_on, handovers[0].time_s, False,
                                   self.links.casualty_of(handovers[0].casualty_id) or now_on)
            for spare, after in zip(handovers, [*handovers[1:], None], strict=True):
                if spare.is_spare:
                    found[spare.casualty_id] = (
                        now_on, after.time_s if after else math.inf, True,
                        self.links.casualty_of(after.casualty_id) if after else '')
        return found


def _joined(sets: Iterable[set[str]]) -> dict[str, set[str]]:
    """For each member, the union of all the sets that overlap with its own, however far."""
    groups: dict[str, set[str]] = {}
    for members in sets:
        group = members.union(*(groups.get(name, ()) for name in members))
        groups.update(dict.fromkeys(group, group))
    return groups
