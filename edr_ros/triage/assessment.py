"""Joins responders' notes with the sensor's view into a colour, and says why."""
from __future__ import annotations

import math
from dataclasses import dataclass, replace

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.motion.state import Chest
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.support.named import Named
from edr_ros.triage.course import SPELL_WORDS
from edr_ros.triage.feeds import SensorView
from edr_ros.triage.memory import Memory
from edr_ros.triage.notes import Notes, is_grave
from edr_ros.triage.observation import Colour, Findings
from edr_ros.triage.protocol import Protocol, Verdict, decide, protocol_for, undecided_yellow
from edr_ros.triage.settings import TriageSettings
from edr_ros.triage.watch import (
    DOUBTS_OF_THE_CHEST,
    EMERGENCIES,
    breach,
    is_short_lapse,
    is_vanishing,
)

WARM_UP_READINGS = 15  # longer than any method needs for its first window
_FADING = 'breathing rhythm is fading: check airway and breathing'
_STALE = 'no recent data from the patch'


class Threat(Named):
    """What may have stopped. It orders casualties of one colour, and travels in a message."""

    NONE = 0
    BREATHING = 1
    HEART = 2


@dataclass(frozen=True)
class Assessment:
    """A casualty's colour and all that qualifies it."""

    colour: Colour
    provisional: bool
    needs_attention: bool
    reason: str
    unchecked: tuple[str, ...] = ()
    protocol: Protocol = Protocol.START
    threat: Threat = Threat.NONE


def assess(notes: Notes, sensor: SensorView, settings: TriageSettings) -> Assessment:
    """Apply the triage rules to all that is known about one casualty."""
    findings = notes.findings
    protocol = protocol_for(findings)
    verdict = _verdict_without_alarms(notes, sensor.memory, protocol, settings)

    emergency, threat = False, Threat.NONE
    if verdict.colour is Colour.BLACK:
        concerns = _concerns_for_black(notes, sensor)
    else:
        concerns = [*_vanished_breathing(sensor), *_heart_concerns(sensor),
                    *_drifts(sensor.memory), *_signal_concerns(sensor, protocol, settings)]
        reading = None if sensor.stale else sensor.reading
        emergency = bool(sensor.watch.heart.alarm or (
            reading and (reading.status in EMERGENCIES or reading.rhythm_fading)))
        threat = threat_of(sensor.memory, reading, findings)
        counted = findings.breaths_per_minute
        if counted is not None and counted < settings.slow_per_minute:
            slow = f'slow breathing, counted at {counted:g} a minute'
            if settings.slow_is_red and verdict.colour is not Colour.RED:
                verdict = Verdict(Colour.RED, slow)
            else:
                concerns.append(slow)
        if sensor.memory.is_red:
            verdict = _with_alarms(verdict, sensor, protocol, settings)
        elif verdict.colour is Colour.GREEN and findings.walking and is_grave(findings):
            concerns.append(decide(replace(findings, walking=None)).reason)
    if sensor.shared_id:
        concerns.append('several patches share this id')

    # What is most pressing comes first, since boards cut long reasons short.
    red = verdict.colour is Colour.RED
    words = [verdict.reason, *concerns] if red else [*concerns, verdict.reason]
    if verdict.colour is Colour.UNKNOWN and sensor.reading:
        words = concerns or [sensor.reading.status.description]
    return Assessment(verdict.colour, verdict.provisional, emergency or bool(concerns),
                      '; '.join(words), verdict.unchecked, protocol, threat)


def threat_of(memory: Memory, reading: Reading | None, findings: Findings) -> Threat:
    """What has stopped and has not been seen to start again, given the current reading if any."""
    reading = reading or Reading()
    held = {reading.status, *(alarm.status for alarm in memory.alarms)}
    if held & {Status.NO_BEATS, Status.FIBRILLATION} and math.isnan(reading.beats_per_minute):
        return Threat.HEART
    if (findings.breathing is False or reading.rhythm_fading
            or (Status.APNOEA in held and reading.status is not Status.OK)):
        return Threat.BREATHING
    return Threat.NONE


def _verdict_without_alarms(notes: Notes, memory: Memory, protocol: Protocol,
                            settings: TriageSettings) -> Verdict:
    last = memory.last_per_minute
    verdict = notes.verdict(last is not None and not breach(last, protocol, settings))
    if verdict.colour is Colour.UNKNOWN and memory.rate_seen:  # one stray reading undoes nothing
        return undecided_yellow(verdict.unchecked)
    return verdict


def _with_alarms(verdict: Verdict, sensor: SensorView, protocol: Protocol,
                 settings: TriageSettings) -> Verdict:
    """Red, for a living casualty whom the sensor has flagged. The current cause comes first."""
    current, heart, memory = sensor.watch.alarm, sensor.watch.heart.alarm, sensor.memory
    causes: dict[str, str] = {}
    if heart:
        causes[heart.kind] = f'{heart.words}: check the pulse'
    for alarm in filter(None, (current, *memory.alarms)):
        if alarm.status in EMERGENCIES:
            cause = EMERGENCIES[alarm.status]
            causes.setdefault(cause, cause if alarm is current else f'earlier, {cause}')
        else:
            limit = breach(alarm.breaths_per_minute, protocol, settings) or 'beyond the limits'
            tense = 'is' if alarm is current else 'was'
            causes.setdefault(limit, f'breathing rate {tense} {limit}')
    for fault in reversed(memory.heart_alarms):
        causes.setdefault(fault.kind, f'earlier, {fault.words}: check the pulse')
    if EMERGENCIES[Status.FIBRILLATION] in causes and not (heart and current is None):
        causes.pop(HeartEvent.VENTRICULAR_RUN, None)  # fibrillation says it, and more
    words = list(causes.values())
    if current and current.status in EMERGENCIES:
        words.sort(key=lambda each: each != EMERGENCIES[current.status])
    if memory.missed:
        words.append(f'heard late: {", ".join(each.dated for each in memory.missed)}')
    if sensor.watch.recovered:
        words.append('vitals have recovered: reassess')
    if verdict.colour is Colour.RED:
        return Verdict(Colour.RED, '; '.join([verdict.reason, *words]), verdict.unchecked)
    unchecked = ['breathing' if alarm.status is Status.APNOEA else 'pulse'
                 for alarm in memory.alarms if alarm.status in EMERGENCIES]
    unchecked += ['pulse'] * bool(memory.heart_alarms)
    return Verdict(Colour.RED, '; '.join(words), tuple(dict.fromkeys(unchecked)))


def _drifts(memory: Memory) -> list[str]:
    """Each lasting drift. That of the breathing adds nothing to a red for its rate."""
    red_rate = any(alarm.status is Status.OK for alarm in memory.alarms)
    heart, breathing = memory.course.drifts
    return [drift.words(name) for name, drift in (
        ('heart rate', heart), ('breathing rate', None if red_rate else breathing)) if drift]


def _vanished_breathing(sensor: SensorView) -> list[str]:
    """Apnoea that has not lasted long enough for red."""
    held = any(alarm.status is Status.APNOEA for alarm in sensor.memory.alarms)
    if held or sensor.stale or sensor.reading is None or not is_vanishing(sensor.reading):
        return []
    return [EMERGENCIES.get(sensor.reading.status, _FADING)]


def _heart_concerns(sensor: SensorView) -> list[str]:
    """What the heart is doing, or lately did, that is not already a cause for red."""
    heart, memory = sensor.watch.heart, sensor.memory
    told = {fault.kind for fault in memory.heart_alarms}
    statuses = {alarm.status for alarm in memory.alarms}
    if Status.NO_BEATS in statuses:
        told |= {HeartEvent.PAUSE, HeartEvent.SLOW}
    if Status.FIBRILLATION in statuses or HeartEvent.VENTRICULAR_RUN in told:
        told |= {HeartEvent.FIBRILLATION, HeartEvent.VENTRICULAR_RUN}
    concerns = []
    if heart.fault and heart.fault.kind not in {*told, HeartEvent.VENTRICULAR_RUN}:
        concerns.append(heart.fault.words)
        told.add(heart.fault.kind)
    if spells := [SPELL_WORDS[kind] for kind, _ in memory.course.spells if kind not in told]:
        concerns.append(f'{" and ".join(spells)} in the last minutes')
    return concerns


def _signal_concerns(sensor: SensorView, protocol: Protocol,
                     settings: TriageSettings) -> list[str]:
    """Why someone should look at a living casualty, whatever their colour."""
    reading = sensor.reading
    if sensor.stale:
        return [_STALE]
    memory = sensor.memory
    if (reading is None or reading.status in EMERGENCIES or reading.rhythm_fading
            or is_short_lapse(sensor.watch, settings)):
        return []
    if (reading.status is Status.WARMING_UP and not memory.onsets
            and memory.last_per_minute is None
            and sensor.watch.withheld_count <= WARM_UP_READINGS):
        return []
    if reading.status is Status.AMBIGUOUS:
        return [_ambiguity(reading)]
    if reading.status is not Status.OK:
        return [reading.status.description]

    if limit := breach(reading.breaths_per_minute, protocol, settings):
        if not memory.alarms:
            return [f'a reading {limit} is not confirmed yet']
    elif any(breach(other, protocol, settings) for other in reading.candidates_per_minute):
        return [_ambiguity(reading)]
    elif reading.as_published:
        return ['this rate is from a method as published, with no guard: count the breaths']
    if reading.breaths_per_minute < settings.slow_per_minute:
        return [f'slow breathing, under {settings.slow_per_minute:g} a minute']
    doubt = DOUBTS_OF_THE_CHEST.get(reading.motion.chest)
    return [doubt] if doubt else []


def _ambiguity(reading: Reading) -> str:
    rates = ' or '.join(f'{rate:.0f}' for rate in sorted(reading.candidates_per_minute))
    doubt = f'breathing could be {rates} a minute' if rates else Status.AMBIGUOUS.description
    if reading.motion.chest is Chest.DISAGREES:
        doubt = f'the ECG and the chest disagree, so {doubt}'
    return f'{doubt}: count the breaths'


def _concerns_for_black(notes: Notes, sensor: SensorView) -> list[str]:
    reading = sensor.reading
    for sign in ('walking', 'breathing', 'pulse'):
        if getattr(notes.findings, sign):
            return [f'signs of life reported: {sign}']
    if sensor.stale:
        return [_STALE]
    if reading is None or reading.status in (Status.NO_BEATS, Status.FLAT_LINE, Status.WARMING_UP):
        return []
    if reading.status is Status.OK:
        by_chest = reading.motion.chest in (Chest.ALONE, Chest.CARRIES_ON)
        return [f'signs of life: the {"accelerometer" if by_chest else "ECG"} shows breathing']
    if math.isfinite(reading.beats_per_minute):
        return ['signs of life: the ECG shows heartbeats']
    return [reading.status.description]
