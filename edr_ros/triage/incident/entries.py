"""The entries of an incident's journal. Their times are on the incident's clock.

`Observed` and `Heard` are the casualties' records. `Started` and `ClockSet` say under which
settings and on which clock they were made. The others log what triage showed, for reports.
"""
from __future__ import annotations

from dataclasses import dataclass

from edr_ros.monitor.reading import Reading
from edr_ros.triage.alarms import Alarm
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.evidence.summary import Summary
from edr_ros.triage.incident_clock import ClockSet
from edr_ros.triage.record import Heard, Observed
from edr_ros.triage.settings import TriageSettings


@dataclass(frozen=True)
class Started:
    """Triage has started, or started again, with these settings."""

    time_s: float
    settings: TriageSettings


@dataclass(frozen=True)
class Assessed:
    """A casualty's triage as it was shown, with the reading of that moment."""

    time_s: float
    casualty_id: str
    assessment: Assessment
    reading: Reading | None
    reading_arrived_s: float = 0.0
    sensor_id: str = ''  # of that reading, where it is not the casualty's own id


@dataclass(frozen=True)
class Alarmed:
    """An alarm was raised, was silenced, or has ended."""

    time_s: float
    casualty_id: str
    alarm: Alarm
    ended: bool = False


@dataclass(frozen=True)
class Missed:
    """What triage would have said at `onset_s`, had a radio gap not kept the readings from it."""

    time_s: float
    casualty_id: str
    onset_s: float
    words: str


@dataclass(frozen=True)
class Summarised:
    """A casualty's readings so far, folded. It saves reading them, and is not itself an entry."""

    casualty_id: str
    summary: Summary
    carried: bool = False  # over from an earlier format, which has no readings


Entry = Started | ClockSet | Observed | Heard | Assessed | Alarmed | Missed
