"""What one monitor has said about one patch."""
from __future__ import annotations

import enum
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.motion.state import Chest
from edr_ros.monitor.reading import STEP_S, Reading
from edr_ros.monitor.status import Status
from edr_ros.triage.causes import ARRESTS, BREATHING_RATES, Cause, worse
from edr_ros.triage.evidence.episode import Episode
from edr_ros.triage.evidence.heart_watch import is_ventricular
from edr_ros.triage.evidence.watch import Watch
from edr_ros.triage.protocol import Protocol
from edr_ros.triage.record import Heard
from edr_ros.triage.settings import TriageSettings

# A heart bears out apnoea when its rate has moved by this share since the last breathing rate.
HEART_REACTS_SHARE = 0.25
BREAK_S = 60.0  # after a longer silence, the patch may be on someone else
MAX_RETURNS = 16  # of a sign; beyond that, those after the shortest lapses are forgotten
_LINK_FAULTS = (Status.SIGNAL_LOST, Status.WARMING_UP, Status.ERROR)  # say least about a casualty
_NO_LIFE = (Status.NO_BEATS, Status.NO_HEARTBEAT)
_HEART_NOT_FOUND = (Status.NO_HEARTBEAT, Status.UNREADABLE)

Danger = tuple[Cause, Protocol | None, float | None]  # with its rate


class Sign(str, enum.Enum):
    """Something that a reading can show. Only a reading that shows the opposite ends it."""

    ARREST = 'arrest'
    HEART_NOT_FOUND = 'heart_not_found'
    COMPRESSIONS = 'compressions'
    VANISHING = 'vanishing'  # the breathing rhythm has gone, or is going
    BREATHING = 'breathing'  # a rate, a choice of two, or a range
    HEART = 'heart'  # a rate, or a ventricular run
    LIFE = 'life'


@dataclass
class Sighting:
    """The newest reading with a sign. Missing data leaves it as it is."""

    reading: Reading
    made_s: float
    until_s: float  # when the next reading took its place, or when it goes stale
    first_heard_s: float  # since the opposite was last shown
    # Each time that it came back after missing data: when it went, and when it was heard again.
    returns: list[tuple[float, float]] = field(default_factory=list)

    def heard_since(self, checks_s: Sequence[float]) -> float:
        """When it was first heard, or heard again after a lapse that holds one of these times."""
        return max((heard_s for gone_s, heard_s in self.returns
                    if any(gone_s <= each <= heard_s for each in checks_s)),
                   default=self.first_heard_s)

    def go_on(self, newer: Sighting) -> None:
        """Take in the next reading with the same sign."""
        if newer.made_s > self.until_s:
            self.returns.append((self.until_s, newer.first_heard_s))
            if len(self.returns) > MAX_RETURNS:
                self.returns.remove(min(self.returns[:-1], key=lambda each: each[1] - each[0]))
        self.reading, self.made_s, self.until_s = newer.reading, newer.made_s, newer.until_s
        self.first_heard_s = min(self.first_heard_s, newer.first_heard_s)


@dataclass
class _Tally:
    """The feed's counts at the last reading that showed one cause."""

    clear: int = 0
    breaks: int = -1
    episode: int | None = None  # its place among the casualty's, while it goes on


@dataclass
class Feed:
    """It confirms a rate by itself, so two robots do not confirm each other's stray reading."""

    patch_id: str
    source: str
    sensor_id: str  # under which its readings arrive
    reading: Reading = field(default_factory=Reading)
    made_s: float = -math.inf
    current: bool = False  # that reading came in time to be shown
    run: int = 0
    number: int = 0
    watches: list[Watch] = field(default_factory=lambda: [Watch() for _ in Protocol])
    signs: dict[Sign, Sighting] = field(default_factory=dict)
    apnoea_count: int = 0  # of readings with a vanishing rhythm, since the last rate
    breathing_beats_per_minute: float = math.nan  # the heart rate with the last breathing rate
    beating_total: int = 0
    breathing_total: int = 0
    breaks: int = 0
    tallies: dict[str, _Tally] = field(default_factory=dict)

    @property
    def patch(self) -> str:
        """What tells its patch from the casualty's others."""
        return self.patch_id or self.sensor_id

    @property
    def going_on(self) -> list[int]:
        """The places, among the casualty's episodes, of those that its newest reading shows."""
        return [each.episode for each in self.tallies.values() if each.episode is not None]

    def is_fresh(self, now_s: float, settings: TriageSettings) -> bool:
        """Whether its reading may be shown as the casualty's vitals."""
        return self.current and now_s - self.made_s <= settings.stale_after_s

    def has_taken(self, heard: Heard) -> bool:
        """Whether this is a second copy, which must not confirm itself."""
        if heard.arrival.run and heard.arrival.run == self.run:
            return heard.arrival.number <= self.number
        return (0 < heard.reading.time_s == self.reading.time_s
                and heard.reading.status is self.reading.status)

    def weight(self, protocol: Protocol, settings: TriageSettings) -> tuple[bool, ...]:
        """The greater, the more it deserves to be shown."""
        watch, reading = self.watches[protocol], self.reading
        return (reading.status in (Status.NO_BEATS, Status.FIBRILLATION), watch.confirmed,
                watch.heart.confirmed, is_vanishing(reading), watch.beyond_count > 0,
                watch.heart.fault is not None and not watch.heart.unheard_count,
                reading.status is Status.OK and not reading.as_published,
                watch.within, watch.is_short_lapse(settings),
                math.isfinite(reading.beats_per_minute), reading.status not in _LINK_FAULTS)

    def take(self, heard: Heard, episodes: list[Episode], had_beats: bool,
             settings: TriageSettings, others: Sequence[Feed] = ()) -> None:
        """Take in the next reading, and begin, extend or end this feed's episodes.

        A recovery is the casualty's, so it counts when one of their `others` saw it.
        """
        reading, made_s = heard.reading, max(heard.made_s, self.made_s)
        silence_s = made_s - self.made_s
        for protocol, watch in zip(settings.protocols, self.watches, strict=False):
            if silence_s > settings.stale_after_s:
                watch.forget_calm()
            if heard.arrival.ahead and reading.time_s - self.reading.time_s > 1.5 * STEP_S:
                watch.beyond_count = 0  # the readings in between are still to come
                watch.heart.forget_suspicion()
            watch.take(reading, protocol, settings)
        dangers = self._dangers(reading, had_beats, settings)
        arrest = bool(dangers) and dangers[0][0] in ARRESTS
        self.breaks += silence_s > BREAK_S or reading.status in (Status.LEAD_OFF,
                                                                 Status.WARMING_UP)
        self.beating_total += is_beating(reading)
        if reading.status is Status.OK:
            self.breathing_total += 1
            self.breathing_beats_per_minute = reading.beats_per_minute
        until_s = made_s + settings.stale_after_s
        if dangers or self.tallies:
            self._follow_episodes(dangers, episodes, heard, made_s, until_s,
                                  [each for each in others if each.made_s <= until_s])
        self._follow_signs(Sighting(reading, made_s, until_s, heard.time_s), arrest)
        self.reading, self.made_s, self.current = reading, made_s, heard.arrival.current
        self.run, self.number = heard.arrival.run, heard.arrival.number

    def _dangers(self, reading: Reading, had_beats: bool,
                 settings: TriageSettings) -> list[Danger]:
        """Each cause for red that the reading raises or bears out."""
        status = reading.status
        self.apnoea_count = 0 if status is Status.OK else self.apnoea_count + is_vanishing(reading)
        if status is Status.FIBRILLATION:
            return [(Cause.FIBRILLATION, None, None)]
        # A monitor that has restarted does not know that it once saw beats. Triage does.
        if status is Status.NO_BEATS or (status is Status.NO_HEARTBEAT and had_beats):
            return [(Cause.NO_BEATS, None, None)]
        found: list[Danger] = []
        before = self.breathing_beats_per_minute
        if status is Status.APNOEA and (
                self.apnoea_count * STEP_S >= settings.apnoea_red_after_s
                or abs(reading.beats_per_minute - before) >= HEART_REACTS_SHARE * before
                or HeartEvent.PAUSE in reading.heart_events
                or reading.motion.chest is Chest.STOPPED):
            found.append((Cause.APNOEA, None, None))
        for protocol, watch in zip(settings.protocols, self.watches, strict=False):
            if watch.confirmed and watch.suspect:
                found.append((watch.suspect, protocol, watch.per_minute))
            if watch.heart.confirmed and watch.heart.fault:
                found.append((watch.heart.fault, protocol, watch.heart.beats_per_minute))
        return found

    def _follow_episodes(self, dangers: list[Danger], episodes: list[Episode], heard: Heard,
                         made_s: float, until_s: float, others: Sequence[Feed]) -> None:
        shown = {f'{danger[0]} {danger[1]}': danger for danger in dangers}
        for key, tally in self.tallies.items():
            if tally.episode is not None:
                episode = episodes[tally.episode]
                if key not in shown or made_s > episode.end_s:
                    # Not when a late reading was made: that could uncover a finding from then.
                    episode.end_s, tally.episode = min(episode.end_s, heard.time_s), None
        for key, (cause, protocol, rate) in shown.items():
            clear = max(each.restart_tally(key, cause, protocol) for each in (self, *others))
            tally = self.tallies[key]
            if tally.episode is None:
                tally.episode = len(episodes)
                episodes.append(Episode(
                    cause, protocol, heard.patch, made_s, until_s, heard.time_s,
                    clear_readings=clear, after_break=self.breaks != tally.breaks,
                    late=not heard.arrival.current))
            episode = episodes[tally.episode]
            episode.end_s, episode.heard_s = until_s, min(episode.heard_s, heard.time_s)
            episode.per_minute = rate
            episode.worst_per_minute = worse(cause, episode.worst_per_minute, rate)
            tally.breaks = self.breaks

    def restart_tally(self, key: str, cause: Cause, protocol: Protocol | None) -> int:
        """How many readings have shown the opposite of a cause since it was last shown."""
        tally, total = self.tallies.setdefault(key, _Tally()), self._clear_total(cause, protocol)
        count, tally.clear = total - tally.clear, total
        return count

    def _clear_total(self, cause: Cause, protocol: Protocol | None) -> int:
        """How many readings so far have shown the opposite of a cause."""
        if protocol is None:
            return self.beating_total if cause in ARRESTS else self.breathing_total
        watch = self.watches[protocol]
        return watch.clear_total if cause in BREATHING_RATES else watch.heart.clear_total

    def _follow_signs(self, sighting: Sighting, arrest: bool) -> None:
        for earlier in self.signs.values():
            earlier.until_s = min(earlier.until_s, sighting.made_s)
        shown, ended = signs_in(sighting.reading, arrest)
        for sign in ended:
            self.signs.pop(sign, None)
        for sign in shown:
            if known := self.signs.get(sign):
                known.go_on(sighting)
            else:
                self.signs[sign] = replace(sighting, returns=[])


def signs_in(reading: Reading, arrest: bool = False) -> tuple[list[Sign], list[Sign]]:
    """The signs that a reading shows, and those of which it shows the opposite."""
    status, shown, ended = reading.status, [], []
    if arrest:
        shown.append(Sign.ARREST)
    elif status in _HEART_NOT_FOUND:
        shown.append(Sign.HEART_NOT_FOUND)
    elif status is Status.COMPRESSIONS:
        shown.append(Sign.COMPRESSIONS)
    if is_beating(reading):
        shown += [Sign.HEART, Sign.LIFE]
        ended += [Sign.ARREST, Sign.HEART_NOT_FOUND, Sign.COMPRESSIONS]
    elif is_ventricular(reading):
        shown.append(Sign.HEART)
    if status is Status.OK:
        shown += [Sign.BREATHING, Sign.LIFE]
        ended.append(Sign.VANISHING)
    elif status is Status.AMBIGUOUS or reading.inexact_per_minute:
        shown.append(Sign.BREATHING)
    elif status in _NO_LIFE:
        ended.append(Sign.LIFE)
    if is_vanishing(reading):
        shown.append(Sign.VANISHING)
    return shown, ended


def is_beating(reading: Reading) -> bool:
    """Whether it shows organised heartbeats."""
    return math.isfinite(reading.beats_per_minute) and reading.status not in (
        Status.FIBRILLATION, Status.COMPRESSIONS, *_NO_LIFE)


def is_vanishing(reading: Reading) -> bool:
    """Whether the breathing rhythm has gone or is going. Only the first can make anyone red."""
    return reading.status is Status.APNOEA or reading.rhythm_fading


def believable(reading: Reading) -> Reading:
    """The reading, with its status and its rates made to agree."""
    beats, breaths = reading.beats_per_minute, reading.breaths_per_minute
    if beats <= 0 or math.isinf(beats):  # a message that leaves it out has zero
        reading = replace(reading, beats_per_minute=math.nan)
    if (bounds := reading.range_per_minute) and (
            reading.rhythm_fading or not 0 < bounds[0] <= bounds[1] < math.inf):
        reading = replace(reading, range_per_minute=None)
    if not all(0 < each < math.inf for each in reading.candidates_per_minute):
        reading = replace(reading, candidates_per_minute=())
    if reading.status is not Status.OK:
        return reading if math.isnan(breaths) else replace(reading, breaths_per_minute=math.nan)
    if not 0 < breaths < math.inf:
        return replace(reading, status=Status.ERROR, breaths_per_minute=math.nan)
    return replace(reading, rhythm_fading=False) if reading.rhythm_fading else reading
