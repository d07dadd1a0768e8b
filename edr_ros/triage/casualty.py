"""One casualty's triage state over time. The caller supplies the time."""
from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.monitor.vitals import Vitals
from edr_ros.triage.arrival import PROMPT, Arrival, MissedAlarm
from edr_ros.triage.assessment import Assessment, assess
from edr_ros.triage.feeds import Feeds, SensorView
from edr_ros.triage.memory import Memory
from edr_ros.triage.observation import Colour, Findings, Observation, Position
from edr_ros.triage.observation_order import Timeline
from edr_ros.triage.settings import TriageSettings
from edr_ros.triage.watch import EMERGENCIES

ACKNOWLEDGED_IDS = 16
REMEMBERED_IDS = 256
LAST_RATE_S = 300.0  # an older rate is not worth showing, even with its age


@dataclass(frozen=True)
class LastRate:
    """The breathing rate from before the present ones were withheld."""

    per_minute: float
    age_s: float


@dataclass(frozen=True)
class CasualtyState:
    """What is published about a casualty: the `Triage` message without ROS."""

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
    last_rate: LastRate | None = None  # never beside a rate, a silent patch or a sign of arrest


class Casualty:
    """Joins the readings of every monitor that hears a casualty with every observation."""

    def __init__(self, casualty_id: str, settings: TriageSettings) -> None:
        self.casualty_id = casualty_id
        self.feeds = Feeds(settings)
        self.timeline = Timeline()
        self._settings = settings
        self._observation_ids: deque[str] = deque(maxlen=REMEMBERED_IDS)
        self._acknowledged: deque[str] = deque(maxlen=ACKNOWLEDGED_IDS)
        self._colour: Colour | None = None
        self._colour_since_s = 0.0

    def add_vitals(self, vitals: Vitals, now_s: float,
                   arrival: Arrival = PROMPT) -> list[MissedAlarm]:
        """Take in a reading that has just arrived. Returns its alarms if it is too old to show."""
        made_s = now_s - arrival.age_s
        if not arrival.current:
            missed = self.feeds.add_missed(vitals, made_s, now_s, arrival.shown)
            for alarm in missed:
                self.place_missed(alarm)
            return missed
        onsets = self.feeds.memory.onsets
        self.feeds.add(vitals, made_s, arrival.ahead)
        if self.feeds.memory.onsets > onsets:
            self._deteriorate(made_s)
        return []

    def place_missed(self, alarm: MissedAlarm) -> None:
        """Put an alarm that was heard late in order with the observations."""
        if alarm.holds_red:
            self.timeline.add_missed_deterioration(alarm.time_s)
            self.feeds.apply(self.timeline.notes.findings)

    def restore_sensor(self, memory: Memory, arrived_s: float, time_s: float) -> None:
        """Take up what an earlier process knew at `time_s`, from readings up to `arrived_s`."""
        if memory.onsets > self.feeds.memory.onsets:
            self._deteriorate(time_s)
        self.feeds.restore(memory, arrived_s)

    def has_seen(self, observation: Observation) -> bool:
        """Whether this is a repeat of an observation that was already taken in."""
        return observation.observation_id in self._observation_ids

    def add_observation(self, observation: Observation, now_s: float) -> None:
        """Take in an observation that has just arrived."""
        if self.has_seen(observation):
            return
        if observation.observation_id:
            self._observation_ids.append(observation.observation_id)
        time_s = self.timeline.add(observation, now_s)
        self.feeds.apply(self.timeline.notes.findings)
        if observation.reassessed:
            self.feeds.reassess(time_s, now_s)

    def acknowledge(self, observation_id: str) -> None:
        """Tell the sender, in the states from now on, that an observation is safely stored."""
        if observation_id and observation_id not in self._acknowledged:
            self._acknowledged.append(observation_id)

    def state(self, now_s: float) -> CasualtyState:
        """The casualty's colour and vitals at this time."""
        notes, view = self.timeline.notes, self.feeds.view(now_s)
        assessment = assess(notes, view, self._settings)
        if assessment.colour is not self._colour:
            self.set_colour_since(assessment.colour, now_s)
        since_s = view.memory.dated_back(assessment.colour, self._colour_since_s)
        reading = view.reading
        if reading and view.stale:
            reading = Reading(reading.time_s, Status.SIGNAL_LOST)
        return CasualtyState(
            self.casualty_id, assessment, since_s, reading, view.arrived_s,
            view.stale, self.timeline.position, notes.discharged, tuple(self._acknowledged),
            notes.findings, notes.override_colour, self._last_rate(view, now_s))

    def set_colour_since(self, colour: Colour, time_s: float) -> None:
        """Note when the casualty took a colour."""
        self._colour, self._colour_since_s = colour, time_s

    def _last_rate(self, view: SensorView, now_s: float) -> LastRate | None:
        rate, rate_s = view.memory.last_per_minute, self.feeds.last_rate_s
        if (rate is None or rate_s is None or view.reading is None or view.stale
                or view.reading.status in (Status.OK, Status.AMBIGUOUS, *EMERGENCIES)
                or {*view.reading.heart_events} - {HeartEvent.SLOW, HeartEvent.FAST}
                or view.watch.apnoea_count or not 0 <= now_s - rate_s < LAST_RATE_S):
            return None
        return LastRate(rate, now_s - rate_s)

    def _deteriorate(self, time_s: float) -> None:
        self.timeline.add_deterioration(time_s)
        self.feeds.apply(self.timeline.notes.findings)  # they no longer count as walking
