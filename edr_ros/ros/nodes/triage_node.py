"""`triage_node`: readings and observations in, each casualty's colour out.

One is the post. Any other is a standby, and a node changes between the two by starting anew.
"""
from __future__ import annotations

import os
from pathlib import Path

from edr_ros.ros.base import BaseNode
from edr_ros.ros.post import Post
from edr_ros.ros.runner import run
from edr_ros.ros.standby import GAVE_WAY, PROMOTED, Standby
from edr_ros.ros.triage_parameters import PARAMETERS
from edr_ros.triage.incident.standby_notes import StandbyNotes


class TriageNode(BaseNode):
    """Joins readings and observations, journals them, and publishes the result."""

    def __init__(self) -> None:
        super().__init__('triage_node', PARAMETERS)
        text = os.environ.get(GAVE_WAY, os.environ.get(PROMOTED, self.params.journal))
        journal = Path(text).expanduser() if text else None
        if journal and self.uses_sim_time:
            self.get_logger().warning('keeping no journal: with use_sim_time this is a replay, '
                                      "which must not change a real incident's record")
            journal = None
        notes = StandbyNotes.beside(journal)
        stands_by = GAVE_WAY in os.environ or (self.params.standby and not notes.is_post)
        self._keeps_journal = journal is not None
        self._role = Standby(self, journal) if stands_by else Post(self, journal, notes)

    def needs_new_network(self) -> bool:
        """Without a journal it would forget everyone, so it only says so."""
        if not self._role.needs_new_network():
            return False
        if self._role.has_casualties and not self._keeps_journal:
            self.complain('a network has come up that this node cannot use. With a journal, it '
                          'would start again by itself')
            return False
        return True

    def wind_down(self) -> None:
        """Store what is left, and release the journal."""
        self._role.close()


def main() -> int:
    """Run the node."""
    return run(TriageNode)
