"""Monitoring and triage of a recorded or simulated scene, with the same code as the nodes."""
from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from edr_ros.monitor.breathing.methods import DEFAULT_METHOD
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.reading import Reading, Trace
from edr_ros.monitor.streams.patch import Patch, check_chunk
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.casualties import Casualties
from edr_ros.triage.incident.scratch import ScratchReadings
from edr_ros.triage.incident_clock import IncidentClock
from edr_ros.triage.observation import Findings, Observation, upgraded
from edr_ros.triage.record import Heard, Observed
from edr_ros.triage.settings import TriageSettings


@dataclass(frozen=True)
class Row:
    """One reading, and the casualty's triage after that reading."""

    time_s: float  # on the clock of the events
    casualty_id: str
    reading: Reading
    assessment: Assessment
    patch: Patch = field(repr=False, compare=False)
    colour_since_s: float = 0.0

    def trace(self) -> tuple[float, Trace] | None:
        """The signals behind the reading, as (their start on the events' clock, the trace).

        Call it before asking for the next row.
        """
        found = self.patch.trace()
        return found and (found[0] + self.time_s - self.reading.time_s, found[1])


def analyze(events: Iterable[EcgChunk | Observation], method: str = DEFAULT_METHOD, *,
            detector: str | None = None, settings: TriageSettings | None = None,
            child: bool = False) -> Iterator[Row]:
    """A row for each 5 s of each casualty's ECG. `child` starts everyone on JumpSTART."""
    patches: dict[tuple[str, str], Patch] = {}
    readings = ScratchReadings()
    casualties = Casualties(settings or TriageSettings(), readings.of)
    # Each id has a clock, since a caller may give one's events after another's.
    clocks: dict[str, IncidentClock] = {}
    for number, event in enumerate(events):
        if isinstance(event, Observation) and event.incident:
            casualties.follow_incident(event.incident.protocol)
            casualties.refold()
            continue
        if child and event.casualty_id not in clocks and isinstance(event, EcgChunk):
            casualties.observe(Observed(0.0, Observation(
                event.casualty_id, findings=Findings(child=True), observation_id='age'), 0.0))
        if isinstance(event, Observation):
            _observe(casualties, event, clocks.get(event.casualty_id) or IncidentClock(), number)
            continue
        check_chunk(event)
        key = (event.casualty_id, event.patch_id)
        if key not in patches:
            patches[key] = Patch(method, detector)
        clock = clocks.get(event.casualty_id) or clocks.setdefault(event.casualty_id,
                                                                   IncidentClock())
        for vitals in patches[key].add(event):
            heard = Heard(clock.now_s(vitals.time_s), vitals.casualty_id, vitals.reading,
                          vitals.patch_id)
            readings.extend([heard])
            if casualty := casualties.hear(heard):
                state = casualty.state(heard.time_s, clock.offset_s)
                yield Row(vitals.time_s, casualty.casualty_id, vitals.reading, state.assessment,
                          patches[key], state.colour_since_s)


def _observe(casualties: Casualties, observation: Observation, clock: IncidentClock,
             number: int) -> None:
    name = observation.observation_id or f'event {number}'
    if name in casualties[observation.casualty_id].record:
        return
    seen_s = (observation.time_s + clock.offset_s if observation.time_s
              else max(0.0, clock.latest_s))
    casualties.observe(Observed(max(seen_s, clock.latest_s),
                                upgraded(replace(observation, observation_id=name)), seen_s))
    casualties.refold()
