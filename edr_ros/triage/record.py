"""The events of a casualty's record. Their times are on the incident's clock."""
from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from edr_ros.monitor.reading import Reading
from edr_ros.support.text import MAX_ID_LENGTH
from edr_ros.triage.observation import Observation

TRIAGE = 'triage'  # the observer of what triage enters by itself
_STAND_IN = 'stand-in:'


@dataclass(frozen=True)
class Observed:
    """A responder's observation. Its own `time_s` is the sender's stamp, and orders nothing."""

    time_s: float  # when it arrived
    observation: Observation
    seen_s: float

    @property
    def casualty_id(self) -> str:
        """Whom it is about."""
        return self.observation.casualty_id


@dataclass(frozen=True)
class Arrival:
    """How a reading reached triage. By default it has come at once and in its turn."""

    age_s: float = 0.0
    current: bool = True  # it is new enough to be shown as the casualty's vitals
    ahead: bool = False  # it has overtaken older readings, and will come again after them
    shown: bool = False  # it has come before, as current
    run: int = 0  # of its monitor, which numbers the readings of each; zero where that is unknown
    number: int = 0


PROMPT = Arrival()


@dataclass(frozen=True)
class Heard:
    """One monitor's reading of one patch."""

    time_s: float  # when it arrived
    casualty_id: str  # under which it arrived; `Links` say whose it is
    reading: Reading
    patch_id: str = ''
    source: str = ''
    arrival: Arrival = PROMPT

    @property
    def patch(self) -> str:
        """What tells its patch from a casualty's others."""
        return self.patch_id or self.casualty_id

    @property
    def made_s(self) -> float:
        """When the monitor made it."""
        return self.time_s - self.arrival.age_s


def stand_in_id(observation_id: str) -> str:
    """The id of the plain copy of an event that triage publishes for earlier releases."""
    return f'{_STAND_IN}{observation_id}'[:MAX_ID_LENGTH]


def is_stand_in(observation: Observation) -> bool:
    """Whether it is such a copy. A bag has both, and the copy counts only without its event."""
    return observation.observation_id.startswith(_STAND_IN)


def withdrawn_ids(observations: Sequence[Observation]) -> set[str]:
    """The ids that these observations, in the order of their arrival, take back.

    A withdrawal can itself be withdrawn, and may arrive before what it withdraws. Of withdrawals
    that name each other in a ring, the newest stands.
    """
    undecided = {each.observation_id: each.withdraws for each in observations if each.withdraws}
    withdrawn = {each.observation_id for each in observations if is_stand_in(each)} & {
        stand_in_id(each.observation_id) for each in observations if not is_stand_in(each)}
    while undecided:
        threatened = set(undecided.values())
        for name in [each for each in undecided if each not in threatened] or [[*undecided][-1]]:
            if (target := undecided.pop(name, None)) is not None:
                withdrawn.add(target)
                undecided.pop(target, None)
    return withdrawn
