"""What is known of an incident itself: its name, and whether it is an exercise or is closed."""
from __future__ import annotations

import itertools
import uuid
from collections import deque
from dataclasses import dataclass, field, replace

from edr_ros.triage.observation import IncidentChange, Observation
from edr_ros.triage.places.frame_ties import Frames
from edr_ros.triage.pose import RobotPlace
from edr_ros.triage.protocol import PROTOCOL_NAMES
from edr_ros.triage.record import Observed

ACKNOWLEDGED_IDS = 16  # the newest, in each message
LAUNCH_PREFIX = 'launch:'  # of the id of the observation in which triage says how it was launched


@dataclass(frozen=True)
class About:
    """The `IncidentState` message without ROS."""

    incident_id: str = ''  # it stays the same through restarts, and differs between incidents
    name: str = ''
    exercise: bool = False
    closed_s: float | None = None  # when, on the wall clock
    protocol: str = 'start'
    journal: str = ''  # its path on the machine that runs triage
    problems: tuple[str, ...] = ()  # sentences for the commander
    acknowledged: tuple[str, ...] = ()
    launched_as_exercise: bool = False
    robots: tuple[RobotPlace, ...] = ()
    sender: str = ''  # tells one run of triage from another
    term: int = 0  # how often a standby has been made the post
    age_s: float = field(default=0.0, compare=False)  # for how long the incident has run
    standby: str = ''  # the name of the standby that sends this, having lost the post
    reds: tuple[tuple[str, str], ...] = ()  # who is red by their patch, and why

    def is_another(self, other: About) -> bool:
        """Whether both are known, and are not the same incident."""
        return bool(other.incident_id) and self.incident_id not in ('', other.incident_id)

    def is_over_with(self, other: About) -> bool:
        """Whether that is the next incident, and this one's casualties are nobody's concern now.

        Views keep those of an open, real incident, since it may have been dropped by mistake.
        """
        return self.is_another(other) and (self.exercise or self.closed_s is not None)

    @property
    def title(self) -> str:
        """Such as 'EXERCISE: Bridge Street (closed)'."""
        words = ': '.join(filter(None, ['EXERCISE' * self.exercise, self.name]))
        return words if self.closed_s is None else f'{words} (closed)'.lstrip()


class IncidentRecord:
    """The observations that are about the incident, and about nobody."""

    def __init__(self, launched: About | None) -> None:
        self.events: list[Observed] = []
        self.frames = Frames()
        self._ids: set[str] = set()
        self.acknowledged: deque[str] = deque(maxlen=ACKNOWLEDGED_IDS)
        self._launched = launched and replace(launched, incident_id=uuid.uuid4().hex,
                                              launched_as_exercise=launched.exercise)
        self._about = self._launched or About()  # on the incident's clock

    def __contains__(self, observation_id: str) -> bool:
        return observation_id in self._ids

    def about(self, offset_s: float) -> About:
        """The incident as it stands. Its times are `offset_s` earlier."""
        closed_s = self._about.closed_s
        return replace(self._about, acknowledged=tuple(self.acknowledged),
                       closed_s=None if closed_s is None else closed_s - offset_s)

    def launch_observation(self) -> Observation | None:
        """What this launch says that the record does not have yet."""
        if (launched := self._launched) is None:
            return None
        if not any(map(_is_launch, self.events)):
            return Observation('', observation_id=LAUNCH_PREFIX + launched.incident_id,
                               incident=IncidentChange(launched.name, launched.exercise,
                                                       protocol=launched.protocol))
        about = self._about
        marks = launched.exercise and not (about.exercise or about.launched_as_exercise)
        if marks or launched.protocol != about.protocol:
            return Observation('', incident=IncidentChange(exercise=marks or None,
                                                           protocol=launched.protocol))
        return None

    def add(self, event: Observed) -> None:
        """Add one that is new."""
        self.events.append(event)
        self._ids.add(event.observation.observation_id)
        if (change := event.observation.incident) and change.tie:
            self.frames.add(change.tie, event.seen_s)
            if change == IncidentChange(tie=change.tie):
                return
        about = self._launched or About()
        for each in [*[*filter(_is_launch, self.events)][:1], *sorted(
                itertools.filterfalse(_is_launch, self.events), key=lambda each: each.seen_s)]:
            about = _changed(about, each)
        self._about = about


def _changed(about: About, event: Observed) -> About:
    if (change := event.observation.incident) is None:
        return about
    about = replace(about, name=change.name.strip() or about.name,
                    exercise=about.exercise if change.exercise is None else change.exercise)
    if change.protocol in PROTOCOL_NAMES:
        about = replace(about, protocol=change.protocol)
    if change.closed is not None:
        about = replace(about, closed_s=event.seen_s if change.closed else None)
    if _is_launch(event):
        about = replace(about, launched_as_exercise=bool(change.exercise), incident_id=(
            event.observation.observation_id.removeprefix(LAUNCH_PREFIX)))
    return about


def _is_launch(event: Observed) -> bool:
    return event.observation.observation_id.startswith(LAUNCH_PREFIX)
