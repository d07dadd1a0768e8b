"""Which alarms a view sounds. Triage raises and ends them, and stores who has silenced them."""
from __future__ import annotations

from collections.abc import Iterable

from edr_ros.triage.alarms import Alarm
from edr_ros.triage.casualty_state import CasualtyState


class Muted:
    """The alarms that were silenced at this view, until triage says that it has stored that."""

    def __init__(self) -> None:
        self._ids: dict[str, set[str]] = {}

    def add(self, casualty_id: str, alarm_ids: Iterable[str]) -> None:
        """Stop sounding these."""
        self._ids.setdefault(casualty_id, set()).update(alarm_ids)

    def sounding(self, state: CasualtyState) -> list[Alarm]:
        """A casualty's alarms that nobody has silenced."""
        muted = self._ids.get(state.casualty_id, set())
        muted -= {each.alarm_id for each in state.alarms if each.silenced_s is not None}
        return [each for each in state.sounding if each.alarm_id not in muted]
