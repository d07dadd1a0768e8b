"""An incident's observations, changes of triage and vitals, in the order of time."""
from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from edr_ros.monitor.reading import Reading
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.incident.entries import Assessed
from edr_ros.triage.incident.histories import AlarmHistory, History, Report
from edr_ros.triage.record import Observed
from edr_ros.views import wording


@dataclass(frozen=True)
class Moment:
    """One line of the timeline."""

    time_s: float
    recorded_s: float  # later than time_s for what was held up on its way
    casualty_id: str
    kind: str  # 'observation', 'withdrawn', 'missed', 'vitals', 'triage' or 'alarm'
    detail: str
    assessment: Assessment | None = None
    reading: Reading | None = None
    observer: str = ''


def timeline(report: Report) -> list[Moment]:
    """Every casualty's moments, oldest first. At one time, a cause comes before its effect."""
    moments = (moment for history in (*report.histories, *report.unlisted)
               for moment in _moments(history))
    return sorted(moments, key=lambda moment: moment.time_s)


def described_observations(history: History) -> list[tuple[Observed, str]]:
    """Each of a casualty's observations, in words."""
    known = {each.observation.observation_id: each.observation for each in history.observations}
    return [(each, wording.observed(each.observation, known)) for each in history.observations]


def described_alarm(history: AlarmHistory, at: Callable[[float], str]) -> str:
    """An alarm's cause, onset, silence and end."""
    alarm = history.alarm
    by = f' by {alarm.silenced_by}' if alarm.silenced_by else ''
    silence = ('not silenced' if alarm.silenced_s is None
               else f'silenced{by} at {at(alarm.silenced_s)}')
    end = 'not ended' if history.ended_s is None else f'ended at {at(history.ended_s)}'
    return f'{alarm.words}, from {at(alarm.onset_s)}; {silence}; {end}'


def _moments(history: History) -> Iterator[Moment]:
    casualty_id = history.casualty_id
    for entry, words in described_observations(history):
        withdrawn = entry.observation.observation_id in history.withdrawn
        kind = 'withdrawn' if withdrawn else 'observation'
        yield Moment(entry.seen_s, entry.time_s, casualty_id, kind, words,
                     observer=entry.observation.observer)
    for missed in history.missed:
        yield Moment(missed.onset_s, missed.time_s, casualty_id, 'missed', missed.words)
    for sampled in history.readings:
        yield Moment(sampled.time_s, sampled.time_s, casualty_id, 'vitals',
                     sampled.reading.status.description, reading=sampled.reading)
    mistaken = history.mistaken_changes
    for change in history.changes:
        why = change.assessment.reason + _why_mistaken(change, history, mistaken)
        yield Moment(change.time_s, change.time_s, casualty_id, 'triage', why,
                     assessment=change.assessment)
    for each in history.own_alarms:  # a silence is among the observations
        yield Moment(each.sounded_s, each.sounded_s, casualty_id, 'alarm',
                     f'raised: {each.alarm.words}')
        if each.ended_s is not None:
            yield Moment(each.ended_s, each.ended_s, casualty_id, 'alarm',
                         f'ended: {each.alarm.words}')


def _why_mistaken(change: Assessed, history: History, mistaken: list[Assessed]) -> str:
    if change in history.mixed_up:
        return " (from someone else's readings or findings)"
    return ' (from a withdrawn observation)' * (change in mistaken)
