"""Reads the entries of journal formats 1 and 2, which are never rewritten.

They have wall times, and no readings. In their place, each `triage` entry says which reds the
patch held. Those become episodes of an instant, which the usual rules then hold and end.
"""
from __future__ import annotations

import contextlib
import json
import math
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.triage.causes import ARRESTS, HEART_FAULTS, Cause, described
from edr_ros.triage.evidence.course import Course, Spell
from edr_ros.triage.evidence.drift import Drift, DriftWatch
from edr_ros.triage.evidence.episode import Calm, Episode
from edr_ros.triage.evidence.feed import Feed, Sighting, Sign, signs_in
from edr_ros.triage.evidence.summary import PatchEvidence, Summary
from edr_ros.triage.evidence.watch import cause_of_rate
from edr_ros.triage.incident.entries import Entry, Missed, Summarised
from edr_ros.triage.incident.stored_form import BAD_DATA, Data, assessed_in, observation_in
from edr_ros.triage.incident_clock import ClockSet, IncidentClock
from edr_ros.triage.observation import upgraded
from edr_ros.triage.protocol import BY_AGE, Protocol, rate_breach
from edr_ros.triage.record import Observed
from edr_ros.triage.settings import TriageSettings

_INSTANT_S = 0.001
_HEART_CAUSES = {'slow': Cause.SLOW_HEART, 'fast': Cause.FAST_HEART,
                 'ventricular_run': Cause.VENTRICULAR_TACHYCARDIA}
_STATUSES = {Cause.NO_BEATS: Status.NO_BEATS, Cause.FIBRILLATION: Status.FIBRILLATION,
             Cause.APNOEA: Status.APNOEA}


@dataclass
class _Patch:
    """What the entries so far say of one casualty's patch."""

    evidence: PatchEvidence = field(default_factory=PatchEvidence)
    data: Data = field(default_factory=dict)  # of the newest triage entry with a reading
    time_s: float = 0.0
    offset_s: float = 0.0
    held: dict[Cause, float | None] = field(default_factory=dict)
    observed: Observed | None = None  # since that entry


class EarlierEntries:
    """Give it the rows in order, and then take the `summaries`."""

    def __init__(self, log: bool = True) -> None:
        """Without `log`, the entries that only reports need are left out."""
        self._log = log
        self._settings: list[ClockSet] = []
        self._clock = IncidentClock(on_set=self._settings.append)
        self._patches: dict[str, _Patch] = {}

    def entries(self, *row: Any) -> Iterator[Entry]:
        """The row as entries of today's format."""
        wall_s, casualty_id, kind, text = row
        data, time_s = json.loads(text), self._clock.now_s(float(wall_s))
        offset_s = self._clock.offset_s
        while self._settings:
            yield self._settings.pop(0)
        patch = self._patches.get(casualty_id) or self._patches.setdefault(casualty_id, _Patch())
        if kind == 'observation':
            observation = upgraded(observation_in(casualty_id, data))
            # The id under which release 0.2.0 published it, so that a resumed bag has it once.
            name = observation.observation_id or uuid.uuid5(uuid.NAMESPACE_OID, ascii(row)).hex
            patch.observed = Observed(time_s, replace(observation, observation_id=name),
                                      self._clock.seen_s(observation.time_s, time_s))
            yield patch.observed
        elif kind == 'missed':
            yield Missed(time_s, casualty_id, float(data['time_s']) + offset_s, str(data['words']))
        else:
            if 'status' in data:
                _follow(patch, data, time_s, offset_s)
            patch.observed = None
            if self._log:
                entry = assessed_in(time_s, casualty_id, data)
                yield replace(entry, reading_arrived_s=entry.reading_arrived_s + offset_s)

    @property
    def is_done(self) -> bool:
        """Whether there are no summaries to take."""
        return not self._patches

    def summaries(self) -> list[Summarised]:
        """What was known of each patch at the last entry. They are given once."""
        patches, self._patches = self._patches, {}
        for casualty_id, patch in patches.items():
            # If that entry is damaged, the reds that were held until then still count.
            with contextlib.suppress(*BAD_DATA):
                _add_last_reading(patch, casualty_id)
        return [Summarised(casualty_id, Summary(patch.evidence), carried=True)
                for casualty_id, patch in patches.items() if patch.data]


def _follow(patch: _Patch, data: Data, time_s: float, offset_s: float) -> None:
    evidence, held = patch.evidence, _held_in(data)
    evidence.first_s = min(evidence.first_s, time_s)
    if 'beats_per_minute' in data:
        evidence.first_beats_s, evidence.last_beats_s = min(evidence.first_beats_s, time_s), time_s
        evidence.last_beats_per_minute = data['beats_per_minute']
    if data['rate_seen'] and not evidence.calms:
        evidence.calms += [Calm(time_s, protocol, '', relaxes=False) for protocol in Protocol]
        evidence.had_calm_rate = [True for _ in Protocol]
    reassessed = bool(patch.observed and patch.observed.observation.reassessed)
    if patch.held and not held and (reassessed or not patch.observed):
        evidence.calms += [Calm(time_s, protocol, '', relaxes=True) for protocol in Protocol]
    for cause, rate in held.items():
        recurs = data['onsets'] > patch.data.get('onsets', 0) and data['status'] == str(
            _STATUSES.get(cause, Status.OK))
        # A red that outlasted a reassessment was still showing then.
        if cause not in patch.held or rate != patch.held[cause] or recurs or reassessed:
            words = described(cause, None if cause in HEART_FAULTS else rate).partition(' at ')[0]
            late_s = [each['time_s'] + offset_s for each in data.get('missed', ())
                      if cause not in patch.held and each['words'].startswith(words)]
            onset_s = min([time_s + _INSTANT_S * reassessed, *late_s])
            evidence.episodes += [
                Episode(cause, protocol, '', onset_s, onset_s + _INSTANT_S, time_s, rate, rate,
                        after_break=recurs, late=bool(late_s))
                for protocol in _protocols_for(cause, rate, data)]
    patch.data, patch.held, patch.time_s, patch.offset_s = data, held, time_s, offset_s


def _held_in(data: Data) -> dict[Cause, float | None]:
    held: dict[Cause, float | None] = {}
    for status, rate in data['alarms']:
        held |= {cause_of_rate(rate): rate} if status == 'ok' else {Cause(status): None}
    return held | {_HEART_CAUSES[kind]: rate for kind, rate in data.get('heart_alarms', ())}


def _protocols_for(cause: Cause, rate: float | None, data: Data) -> list[Protocol | None]:
    """The protocol that held it, and any other whose usual limits it also passes."""
    if rate is None or cause is Cause.VENTRICULAR_TACHYCARDIA:
        return [None]

    def passes(protocol: Protocol) -> bool:
        lowest, highest = TriageSettings().heart_limits(protocol)
        return not lowest <= rate <= highest if cause in HEART_FAULTS else bool(
            rate_breach(rate, protocol))
    return [each for each in BY_AGE if str(each) == data['protocol'] or passes(each)]


def _add_last_reading(patch: _Patch, casualty_id: str) -> None:
    evidence, data = patch.evidence, patch.data
    if not data:
        return
    made_s = data.get('reading_arrived_s', patch.time_s - patch.offset_s) + patch.offset_s
    reading = assessed_in(0.0, '', data).reading or Reading()
    feed = Feed('', '', casualty_id, reading, made_s)  # not current, so stale until heard again
    shown = signs_in(reading, reading.status in (Status.NO_BEATS, Status.FIBRILLATION))[0]
    if math.isnan(reading.beats_per_minute) and not patch.held.keys().isdisjoint(ARRESTS):
        shown.append(Sign.ARREST)
    if data.get('threat') == 'breathing' and reading.status is not Status.OK:
        shown.append(Sign.VANISHING)
    feed.signs = {sign: Sighting(reading, made_s, patch.time_s + _INSTANT_S, made_s)
                  for sign in shown}
    evidence.feeds, evidence.warming_count = [feed], None
    evidence.last_per_minute = data.get('last_per_minute')
    if 'course' in data:
        evidence.course = _course(data['course'], patch.time_s)


def _course(data: Data, time_s: float) -> Course:
    """Format 2 timed these by the ECG, up to `elapsed_s`."""
    start_s = time_s - data['elapsed_s']
    spells = {HeartEvent(kind): Spell(time_s + _INSTANT_S, seen_s)
              for kind, seen_s in data['spells']}
    course = Course(data['elapsed_s'], spells=[dict(spells) for _ in BY_AGE])
    course.beats, course.breaths = (_drift_watch(data[name], start_s, time_s)
                                    for name in ('beats', 'breaths'))
    return course


def _drift_watch(data: Data, start_s: float, time_s: float) -> DriftWatch:
    watch = DriftWatch([start_s + each for each, _ in data['recent']],
                       [rate for _, rate in data['recent']])
    for baseline in watch.baselines * bool(data['first']):
        baseline.start_at(list(data['first']))
        baseline.settled_s = start_s + data['settled_s']
        if data['drift']:
            baseline.drift = drift = Drift(*data['drift'])
            baseline.levels = [(time_s + _INSTANT_S, drift.to_per_minute)]
    return watch
