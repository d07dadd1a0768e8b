"""What needs attention in a casualty, beside their colour.

A concern about the casualty rests on the last reading that showed it, and not on the newest. So
noise, a loose patch or a silence can add a technical concern, and can take none away.
"""
from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.motion.state import Chest
from edr_ros.monitor.reading import Reading, range_words
from edr_ros.monitor.status import Status
from edr_ros.triage.alarms import Alarm
from edr_ros.triage.attention import Attention
from edr_ros.triage.causes import ARRESTS, BREATHING_RATES, Cause, described
from edr_ros.triage.evidence.course import SPELL_WORDS
from edr_ros.triage.evidence.episode import Episode
from edr_ros.triage.evidence.feed import Feed, Sighting, Sign, signs_in
from edr_ros.triage.evidence.summary import PatchEvidence
from edr_ros.triage.evidence.watch import DOUBTS_OF_THE_CHEST, breach, is_within, shortfall_of
from edr_ros.triage.notes import OVERRIDE, signs_of_life, slow_count_words
from edr_ros.triage.observation import Colour
from edr_ros.triage.settings import TriageSettings
from edr_ros.triage.standing import Standing, known_until_s

STOP_WORDS = {
    Cause.APNOEA: 'breathing rhythm vanished: check airway and breathing',
    Cause.NO_BEATS: 'heartbeats stopped: check the pulse and the patch',
    Cause.FIBRILLATION: 'possible ventricular fibrillation: check the pulse',
}
_FADING = 'breathing rhythm is fading: check airway and breathing'
_STALE = 'no recent data from the patch'
_TOLD_ELSEWHERE = (Status.OK, Status.AMBIGUOUS, Status.APNOEA, Status.NO_BEATS,
                   Status.FIBRILLATION, Status.NO_HEARTBEAT, Status.UNREADABLE,
                   Status.COMPRESSIONS)
_EXPECTED_IN_THE_DEAD = (Status.NO_BEATS, Status.NO_HEARTBEAT, Status.FLAT_LINE)
_SPELLS_TOLD_BY = {
    Cause.NO_BEATS: (HeartEvent.PAUSE, HeartEvent.SLOW), Cause.SLOW_HEART: (HeartEvent.SLOW,),
    **dict.fromkeys((Cause.FIBRILLATION, Cause.VENTRICULAR_TACHYCARDIA),
                    (HeartEvent.FIBRILLATION, HeartEvent.VENTRICULAR_RUN))}


@dataclass(frozen=True)
class Concern:
    """Its words are empty where the reason for red already says it."""

    attention: Attention
    words: str
    alarm: Alarm | None = None


@dataclass(frozen=True)
class Situation:
    """All that is known of a casualty at one time."""

    standing: Standing
    evidence: PatchEvidence
    shown: Feed | None  # None without a fresh reading
    settings: TriageSettings
    now_s: float
    first_s: float  # of the record
    offset_s: float  # of the incident's clock, for times in words
    sensors: tuple[str, ...]  # the ids of those that they wear now
    disagreement_s: float | None = None  # when a merge hid a red behind a black or a departure

    @property
    def feeds(self) -> list[Feed]:
        """Those of the sensors that they wear now."""
        return [each for each in self.evidence.feeds if each.sensor_id in self.sensors]

    @property
    def recheck_s(self) -> float | None:
        """When someone should next look at them, were no patch to show a heartbeat until then."""
        standing, is_black = self.standing, self.standing.colour is Colour.BLACK
        if math.isfinite(standing.left_s) or (is_black and not standing.notes.is_expectant):
            return None
        watched_s = max(standing.checked_s, self.evidence.last_beats_s, self.first_s)
        return watched_s + self.settings.recheck_after_s(standing.colour)

    def sightings(self, sign: Sign) -> list[tuple[Feed, Sighting]]:
        """Those that no responder has dealt with."""
        return self.evidence.sightings(sign, self.standing.reassessed_s)

    def dated(self, episode: Episode) -> str:
        """Such as 'fibrillation at 14:03:22 CET'."""
        return dated(described(episode.cause, episode.worst_per_minute),
                     episode.onset_s - self.offset_s)


def dated(words: str, wall_s: float) -> str:
    """The words, with a time of day."""
    return f'{words} at {time.strftime("%H:%M:%S %Z", time.localtime(wall_s))}'


def concerns_in(situation: Situation) -> list[Concern]:
    """Every concern, the most pressing first, since boards cut long reasons short."""
    if situation.standing.colour is Colour.BLACK:
        is_expectant = situation.standing.notes.is_expectant
        found = [*(_not_expectant if is_expectant else _signs_of_life)(situation)]
    else:
        found = [*_stopped(situation), *_doubts(situation), *_heart(situation),
                 *_drifts(situation), *_breathing(situation), *_measurements(situation)]
    if (merged_s := situation.disagreement_s) is not None:
        found.append(_urgent(Cause.FINDING_IN_DOUBT, 'one of the merged ids was red: check them, '
                             'or part the ids again', merged_s, merged_s))
    if (recheck_s := situation.recheck_s) is not None and situation.now_s >= recheck_s:
        found.append(Concern(Attention.CHECK, 'recheck is overdue'))
    found += (Concern(Attention.TECHNICAL, words) for words in _faults_of_the_patch(situation))
    return sorted(found, key=lambda each: -each.attention) if len(found) > 1 else found


def is_called_back(standing: Standing, concerns: Sequence[Concern]) -> bool:
    """Whether something urgent has come up that whoever discharged them did not know of."""
    return standing.discharge is not None and any(
        each.alarm and each.alarm.raised_s > known_until_s(standing.discharge.event)
        for each in concerns)


def _urgent(cause: Cause, words: str, onset_s: float, raised_s: float) -> Concern:
    return Concern(Attention.URGENT, words, Alarm(cause, cause.words, onset_s, raised_s))


def _stopped(situation: Situation) -> Iterator[Concern]:
    """A heart or breathing that may have stopped, and has not been seen to start again."""
    reds = situation.standing.reds
    arrested = not reds.keys().isdisjoint(ARRESTS) and bool(situation.sightings(Sign.ARREST))
    if arrested:
        yield Concern(Attention.URGENT, '')
    for sign, cause in ((Sign.COMPRESSIONS, Cause.COMPRESSIONS),
                        (Sign.HEART_NOT_FOUND, Cause.NO_HEARTBEAT_FOUND),
                        (Sign.VANISHING, Cause.VANISHING_BREATHING)):
        if not (seen := [each for _, each in situation.sightings(sign)]):
            continue
        checks_s, reading = situation.standing.checks_s(cause), seen[-1].reading
        first_s = min(each.heard_since(checks_s) for each in seen)
        words = reading.status.description
        if sign is Sign.VANISHING:
            told = Cause.APNOEA in reds and reds[Cause.APNOEA].newest.end_s > first_s
            words = '' if told else (
                STOP_WORDS[Cause.APNOEA] if reading.status is Status.APNOEA else _FADING)
        if not arrested:
            yield _urgent(cause, words, first_s, first_s)
        elif sign is Sign.COMPRESSIONS:  # someone is already with them, so nothing sounds
            yield Concern(Attention.URGENT, words)


def _doubts(situation: Situation) -> Iterator[Concern]:
    """Grave news that has lost to newer news."""
    standing, notes = situation.standing, situation.standing.notes
    for doubt in (*notes.doubts.values(), *notes.hidden_doubts(standing.verdict)):
        if doubt.unknown:
            event = doubt.last.event
            words = f'a newer report did not know of "{doubt.words}": check again'
            yield _urgent(Cause.FINDING_IN_DOUBT, words, event.seen_s, event.time_s)
        else:
            yield Concern(Attention.CHECK, f'"{doubt.words}" was also found: check again')
    if standing.overlooked:
        yield Concern(Attention.CHECK, 'heard only after the reassessment: '
                      + ', '.join(map(situation.dated, standing.overlooked)))


def _heart(situation: Situation) -> Iterator[Concern]:
    """What the heart is doing, or lately did."""
    standing = situation.standing
    told = set(standing.reds)
    for feed, _ in situation.sightings(Sign.HEART):
        heart = feed.watches[standing.limits].heart
        if heart.fault in told or heart.fault is Cause.VENTRICULAR_TACHYCARDIA:
            yield Concern(Attention.CHECK, '')  # a run is also among the spells
        elif heart.fault:
            told.add(heart.fault)
            yield Concern(Attention.CHECK, described(heart.fault, heart.beats_per_minute))
    if spells := situation.evidence.course.unseen_spells(standing.by_age, standing.reassessed_s,
                                                         situation.settings):
        known = {event for cause in told for event in _SPELLS_TOLD_BY.get(cause, ())}
        if words := [SPELL_WORDS[event] for event in spells if event not in known]:
            yield Concern(Attention.CHECK, f'{" and ".join(words)} in the last minutes')


def _drifts(situation: Situation) -> Iterator[Concern]:
    """Each lasting drift. That of the breathing adds nothing to a red for its rate."""
    standing = situation.standing
    heart, breathing = situation.evidence.course.unseen_drifts(
        standing.by_age, standing.reassessed_s, situation.settings)
    if heart:
        yield Concern(Attention.CHECK, heart.words('heart rate'))
    if breathing and standing.reds.keys().isdisjoint(BREATHING_RATES):
        yield Concern(Attention.CHECK, breathing.words('breathing rate'))


def _breathing(situation: Situation) -> Iterator[Concern]:
    """A rate that is slow, or may be beyond a limit."""
    findings, settings = situation.standing.notes.findings, situation.settings
    counted = findings.breaths_per_minute
    if counted is not None and counted < settings.slow_per_minute and not settings.slow_is_red:
        yield Concern(Attention.CHECK, slow_count_words(findings))
    doubts = [(_doubt_of_the_rate if seen.reading.status is Status.OK
               else _doubt_of_the_range)(seen.reading, feed, situation)
              for feed, seen in situation.sightings(Sign.BREATHING)]
    yield from (Concern(Attention.CHECK, words) for words in dict.fromkeys(doubts) if words)


def _measurements(situation: Situation) -> Iterator[Concern]:
    """What a responder has measured that is in no protocol."""
    findings, settings = situation.standing.notes.findings, situation.settings
    if findings.spo2_percent and findings.spo2_percent < settings.low_spo2_percent:
        yield Concern(Attention.CHECK, f'SpO2 of {findings.spo2_percent:g} %')
    if (findings.walking and settings.heart_rule and (findings.beats_per_minute or 0)
            > settings.heart_limits(situation.standing.by_age)[1]):
        yield Concern(Attention.CHECK, findings.pulse_words)


def _doubt_of_the_rate(reading: Reading, feed: Feed, situation: Situation) -> str | None:
    protocol, settings = situation.standing.limits, situation.settings
    if limit := breach(reading.breaths_per_minute, protocol, settings):
        if situation.standing.reds.keys().isdisjoint(BREATHING_RATES):
            return f'a reading {limit} is not confirmed yet'
    elif any(breach(other, protocol, settings) for other in reading.candidates_per_minute):
        return _ambiguity(reading)
    elif reading.as_published:
        return 'this rate is from a method as published, with no guard: count the breaths'
    if shortfall_of(reading, settings) and not feed.watches[protocol].is_short_lapse(settings):
        return f'slow breathing, under {settings.slow_per_minute:g} a minute'
    return DOUBTS_OF_THE_CHEST.get(reading.motion.chest)


def _doubt_of_the_range(reading: Reading, feed: Feed, situation: Situation) -> str | None:
    """Someone who is plainly within the limits needs no attention, even with no exact rate."""
    protocol, settings = situation.standing.limits, situation.settings
    bounds = reading.inexact_per_minute
    if bounds is None or reading.motion.chest is Chest.DISAGREES:
        return _ambiguity(reading)
    watch = feed.watches[protocol]
    if watch.confirmed or watch.is_short_lapse(settings) or (
            is_within(bounds, protocol, settings) and not shortfall_of(reading, settings)):
        return None
    if reading.status is Status.AMBIGUOUS:
        return _ambiguity(reading)
    return f'breathing could be {range_words(bounds)} a minute: count the breaths'


def _ambiguity(reading: Reading) -> str:
    rates = ' or '.join(f'{rate:.0f}' for rate in sorted(reading.candidates_per_minute))
    doubt = f'breathing could be {rates} a minute' if rates else Status.AMBIGUOUS.description
    if reading.motion.chest is Chest.DISAGREES:
        doubt = f'the ECG and the chest disagree, so {doubt}'
    return f'{doubt}: count the breaths'


def _not_expectant(situation: Situation) -> Iterator[Concern]:
    """The expectant may breathe and answer, but whoever walks is someone else, or can be saved."""
    notes = situation.standing.notes
    walked = notes.sources.get('walking') if notes.findings.walking else None
    if walked and walked.event.seen_s > notes.sources[OVERRIDE].event.seen_s:
        yield _urgent(Cause.FINDING_IN_DOUBT, 'reported walking: check again', walked.event.seen_s,
                      walked.event.time_s)


def _signs_of_life(situation: Situation) -> Iterator[Concern]:
    """In someone who is black: those that were seen since then."""
    standing = situation.standing
    if reported := standing.life_reported:
        event = reported.event
        yield _urgent(Cause.SIGNS_OF_LIFE, 'signs of life reported: '
                      + ', '.join(signs_of_life(event.observation.findings)),
                      event.seen_s, event.time_s)
    if seen := [each for _, each in situation.sightings(Sign.LIFE)
                if each.until_s > standing.since_s]:
        reading, words = seen[-1].reading, 'the ECG shows heartbeats'
        if reading.status is Status.OK:
            by_chest = reading.motion.chest in (Chest.ALONE, Chest.CARRIES_ON)
            words = f'the {"accelerometer" if by_chest else "ECG"} shows breathing'
        checks_s = [standing.since_s, *standing.checks_s(Cause.SIGNS_OF_LIFE)]
        breathing = [each for _, each in situation.sightings(Sign.BREATHING)
                     if each.until_s > standing.since_s]
        # Breathing is graver news than heartbeats alone, so it sounds again.
        first_s = max(standing.since_s, *(min(each.heard_since(checks_s) for each in kind)
                                          for kind in (seen, breathing) if kind))
        yield _urgent(Cause.SIGNS_OF_LIFE, f'signs of life: {words}', first_s, first_s)
    for _, each in situation.sightings(Sign.ARREST)[-1:]:
        if each.reading.status is Status.FIBRILLATION:
            yield Concern(Attention.CHECK, Status.FIBRILLATION.description)


def _faults_of_the_patch(situation: Situation) -> Iterator[str]:
    evidence, feed, standing = situation.evidence, situation.shown, situation.standing
    if feed is None:
        if situation.feeds:
            yield _STALE
        elif situation.sensors:
            yield f'no readings yet from the sensor {situation.sensors[0]}'
        return
    reading = feed.reading
    if standing.colour is Colour.BLACK:
        is_fault = not (reading.status in (*_EXPECTED_IN_THE_DEAD, Status.FIBRILLATION)
                        or Sign.LIFE in signs_in(reading)[0])
    else:
        is_fault = not (reading.status in _TOLD_ELSEWHERE or reading.rhythm_fading
                        or reading.inexact_per_minute
                        or feed.watches[standing.limits].is_short_lapse(situation.settings))
    if is_fault and not evidence.is_starting:
        yield reading.status.description
    if len(evidence.feeds) > 1 and len({
            each.patch for each in situation.feeds
            if (each.patch_id or len(situation.sensors) > 1)
            and each.is_fresh(situation.now_s, situation.settings)
            and each.reading.status is not Status.LEAD_OFF}) > 1:
        yield 'several patches share this id'
