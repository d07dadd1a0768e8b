"""What the viewers' nodes share: a roster that follows `triage`, and a replay's jumps."""
from __future__ import annotations

import time
from collections.abc import Sequence

from edr_ros.ros.base import BaseNode
from edr_ros.ros.parameters import Parameter
from edr_ros.ros.triage_listener import TriageListener, count_senders
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import About
from edr_ros.views.roster import Roster


class RosterNode(BaseNode):
    """Keeps every casualty's newest state in `roster`."""

    def __init__(self, name: str, parameters: Sequence[Parameter]) -> None:
        super().__init__(name, parameters)
        self.roster = Roster()
        TriageListener(self, self._hear_triage, self._hear_about)

    def needs_new_network(self) -> bool:
        """While it finds no post."""
        return not count_senders(self)

    def follow_rewind(self) -> None:
        """Start afresh if a replay's time has gone back."""
        if self.take_rewind():
            self.start_afresh()

    def start_afresh(self) -> None:
        """Forget every casualty."""
        self.roster.clear()

    def take_state(self, state: CasualtyState, sent_s: float) -> None:
        """Take in a state that has just arrived."""
        self.roster.hear(state, sent_s, time.monotonic())

    def take_about(self, about: About, sent_s: float) -> None:
        """Take in word of the incident itself."""
        if self.roster.about.is_over_with(about):
            self.start_afresh()
        self.roster.hear_about(about, sent_s, time.monotonic())

    def _hear_about(self, about: About, sent_s: float) -> None:
        self.follow_rewind()
        if not self.predates_rewind(sent_s):
            self.take_about(about, sent_s)

    def _hear_triage(self, state: CasualtyState, sent_s: float) -> None:
        self.follow_rewind()
        if not self.predates_rewind(sent_s):
            self.take_state(state, sent_s)
