"""What is published about a casualty."""
from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.triage.alarms import Alarm, with_silences, without_implied
from edr_ros.triage.assessment import Assessment, assess, left_words
from edr_ros.triage.care import NO_CARE, Care, Departed
from edr_ros.triage.causes import Cause
from edr_ros.triage.concerns import Concern, Situation, concerns_in, is_called_back
from edr_ros.triage.evidence.feed import is_beating
from edr_ros.triage.observation import Colour, Findings, Position
from edr_ros.triage.places.geodesy import Place
from edr_ros.triage.protocol import Protocol
from edr_ros.triage.record import Observed

LAST_RATE_S = 300.0  # an older rate is not worth showing, even with its age
_GRAVITY = {str(cause): place for place, cause in enumerate(Cause)}


@dataclass(frozen=True)
class LastRate:
    """The breathing rate from before the present ones were withheld."""

    per_minute: float
    age_s: float


@dataclass(frozen=True)
class CasualtyState:
    """The `TriageState` message without ROS. Its times are on the wall clock."""

    casualty_id: str
    assessment: Assessment
    colour_since_s: float = 0.0
    reading: Reading | None = None  # None without a patch; it has no rates when stale
    reading_arrived_s: float = 0.0
    stale: bool = False
    position: Position | None = None
    discharged: bool = False
    acknowledged: tuple[str, ...] = ()
    findings: Findings = field(default_factory=Findings)
    override_colour: Colour | None = None
    last_rate: LastRate | None = None  # never beside a rate, a range, silence or a sign of arrest
    alarms: tuple[Alarm, ...] = ()  # the gravest first
    care: Care = NO_CARE
    # An id that is nobody is not listed: it was merged, or all that was said of it is withdrawn,
    # or it is a sensor that someone else wears. It is also `discharged`, for earlier releases.
    listed: bool = True
    same_as: str = ''  # the id that it was merged into
    exercise: bool = False
    sensor_id: str = ''  # under which `reading` arrived; it does not travel
    placed_s: float = field(default=0.0, compare=False)  # on the incident's clock; nor does this
    place: Place | None = None  # their position on the Earth
    local: bool = False  # it is from a robot that has lost the post

    @property
    def is_child(self) -> bool:
        """Whether a responder has said so."""
        return self.assessment.protocol is Protocol.JUMPSTART or bool(self.findings.child)

    @property
    def sounding(self) -> tuple[Alarm, ...]:
        """The alarms that nobody has silenced."""
        return tuple(each for each in self.alarms if each.silenced_s is None)


def state_in(situation: Situation, casualty_id: str, placed: Observed | None,
             silences: Sequence[Observed], care: Care) -> CasualtyState:
    """The state of a casualty in this situation. `placed` is their newest position."""
    standing, feeds, shown = situation.standing, situation.feeds, situation.shown
    concerns = concerns_in(situation)
    assessment = assess(situation, concerns)
    reading, made_s = None, situation.offset_s
    if shown:
        reading, made_s = shown.reading, shown.made_s
    elif feeds:
        newest = max(feeds, key=lambda each: each.made_s)
        reading, made_s = Reading(newest.reading.time_s, Status.SIGNAL_LOST), newest.made_s
    since_s = standing.since_s
    if standing.colour is Colour.UNKNOWN:
        since_s = situation.first_s
    is_away = standing.discharge is not None and not is_called_back(standing, concerns)
    # Someone who has left is not at their old place, whatever their colour.
    has_moved = bool(placed and placed.seen_s <= standing.left_s
                     and (standing.departure or not is_away))
    position = placed.observation.position if placed and not has_moved else None
    return CasualtyState(
        casualty_id, assessment, since_s - situation.offset_s, reading,
        made_s - situation.offset_s, bool(feeds) and not shown, position,
        is_away, (), standing.notes.findings, standing.notes.override,
        None if assessment.threat else _last_rate(situation),
        () if is_away else _alarms(situation, concerns, silences), _care(situation, care),
        sensor_id=shown.sensor_id if shown else '', placed_s=placed.seen_s if placed else 0.0)


def _care(situation: Situation, care: Care) -> Care:
    """With what depends on the time and on their standing."""
    shown, entered, departed = situation.shown, situation.standing.departure, None
    if entered and (departure := entered.event.observation.departure):
        departed = Departed(departure.vehicle, departure.destination, entered.event.seen_s)
    claim = care.claim if care.claim and situation.now_s < care.claim.until_s else None
    recheck_s = None if shown and is_beating(shown.reading) else situation.recheck_s
    if shown and shown.sensor_id != care.sensors[0]:
        care = replace(care, sensors=tuple(sorted(care.sensors,
                                                  key=lambda each: each != shown.sensor_id)))
    if (claim, departed, recheck_s) != (care.claim, care.departure, care.recheck_s):
        care = replace(care, claim=claim, departure=departed, recheck_s=recheck_s)
    return care.earlier_by(situation.offset_s) if situation.offset_s else care


def _alarms(situation: Situation, concerns: Sequence[Concern],
            silences: Sequence[Observed]) -> tuple[Alarm, ...]:
    found = [*situation.standing.alarms.newest(), *(each.alarm for each in concerns if each.alarm)]
    if found and (left := left_words(situation)):
        found = [replace(each, words=f'{each.words}; {left}') for each in found]
    if not found:
        return ()
    newest = {each.cause: each for each in sorted(found, key=lambda each: each.raised_s)}
    by_gravity = sorted(newest.values(), key=lambda each: _GRAVITY[each.cause])
    alarms = with_silences(without_implied(by_gravity), silences)
    if not (offset_s := situation.offset_s):
        return alarms
    return tuple(replace(each, onset_s=each.onset_s - offset_s,
                         silenced_s=each.silenced_s and each.silenced_s - offset_s)
                 for each in alarms)


def _last_rate(situation: Situation) -> LastRate | None:
    evidence, shown = situation.evidence, situation.shown
    age_s = situation.now_s - evidence.last_rate_s
    if (evidence.last_per_minute is None or shown is None or age_s >= LAST_RATE_S
            or shown.reading.status in (Status.OK, Status.AMBIGUOUS, Status.NO_BEATS,
                                        Status.FIBRILLATION) or shown.apnoea_count
            or shown.reading.inexact_per_minute
            or {*shown.reading.heart_events} - {HeartEvent.SLOW, HeartEvent.FAST}):
        return None
    return LastRate(evidence.last_per_minute, age_s)
