"""An incident's observations, changes of triage and vitals, in the order of time."""
from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from edr_ros.monitor.reading import Reading
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.incident.histories import History, Report, seen_s
from edr_ros.views import wording


@dataclass(frozen=True)
class Moment:
    """One line of the timeline."""

    time_s: float
    recorded_s: float  # later than time_s for what was held up on its way
    casualty_id: str
    kind: str  # 'observation', 'missed', 'vitals' or 'triage'
    detail: str
    assessment: Assessment | None = None
    reading: Reading | None = None
    observer: str = ''


def timeline(report: Report) -> list[Moment]:
    """Every casualty's moments, oldest first. At one time, a cause comes before its effect."""
    moments = (moment for history in report.histories for moment in _moments(history))
    return sorted(moments, key=lambda moment: moment.time_s)


def _moments(history: History) -> Iterator[Moment]:
    casualty_id = history.casualty_id
    for entry in history.observations:
        observation = entry.observation
        yield Moment(seen_s(entry), entry.time_s, casualty_id, 'observation',
                     wording.observed(observation), observer=observation.observer)
    for missed in history.missed:
        yield Moment(missed.alarm.time_s, missed.time_s, casualty_id, 'missed', missed.alarm.words)
    for sampled in history.readings:
        yield Moment(sampled.time_s, sampled.time_s, casualty_id, 'vitals',
                     sampled.reading.status.description, reading=sampled.reading)
    for change in history.changes:
        yield Moment(change.time_s, change.time_s, casualty_id, 'triage',
                     change.assessment.reason, assessment=change.assessment)
