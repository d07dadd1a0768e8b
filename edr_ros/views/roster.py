"""The casualties that a viewer has heard of, and how far each report can still be trusted."""
from __future__ import annotations

from dataclasses import dataclass, replace

from edr_ros.triage.attention import Attention
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.urgency import by_urgency

SILENT_S = 10.0  # long enough for triage_node to have missed several repeats


@dataclass(frozen=True)
class Listing:
    """One casualty as a viewer shows them now."""

    state: CasualtyState
    now_s: float  # on the clock of triage_node, which need not agree with the viewer's
    age_s: float | None  # of the newest reading; None without a patch
    unreported: bool  # triage_node has stopped repeating this casualty

    @property
    def stale(self) -> bool:
        """Whether either the patch or triage_node has fallen silent."""
        return self.state.stale or self.unreported


@dataclass(frozen=True)
class _ReceivedState:
    state: CasualtyState
    sent_s: float
    heard_wall_s: float


class Roster:
    """The newest state of each casualty.

    Silence is timed on the wall clock, as triage_node repeats even while a replay is paused.
    """

    def __init__(self, silent_after_s: float = SILENT_S) -> None:
        self._silent_after_s = silent_after_s
        self._reports: dict[str, _ReceivedState] = {}
        self._newest: _ReceivedState | None = None

    def hear(self, state: CasualtyState, sent_s: float, wall_s: float) -> None:
        """Take in a state, which triage_node sent at `sent_s` on its own clock."""
        self._newest = self._reports[state.casualty_id] = _ReceivedState(state, sent_s, wall_s)

    def clear(self) -> None:
        """Forget everyone."""
        self._reports.clear()
        self._newest = None

    def now_s(self, wall_s: float) -> float | None:
        """The time on the clock of triage_node, once it has been heard."""
        newest = self._newest
        return None if newest is None else newest.sent_s + wall_s - newest.heard_wall_s

    def silence_s(self, wall_s: float) -> float | None:
        """For how long triage_node has said nothing at all, once that is too long."""
        if self._newest is None or wall_s - self._newest.heard_wall_s <= self._silent_after_s:
            return None
        return wall_s - self._newest.heard_wall_s

    def listings(self, wall_s: float) -> list[Listing]:
        """Everyone, most urgent first, and the discharged last."""
        found = {casualty_id: self._listing(report, wall_s)
                 for casualty_id, report in self._reports.items()}
        states = by_urgency(listing.state for listing in found.values())
        states.sort(key=lambda state: state.discharged)
        return [found[state.casualty_id] for state in states]

    def listing(self, casualty_id: str, wall_s: float) -> Listing:
        """The listing of one casualty, who must have been heard of."""
        return self._listing(self._reports[casualty_id], wall_s)

    def unreported(self, wall_s: float) -> list[str]:
        """The ids that triage_node has stopped repeating."""
        return [casualty_id for casualty_id, report in self._reports.items()
                if wall_s - report.heard_wall_s > self._silent_after_s]

    def _listing(self, report: _ReceivedState, wall_s: float) -> Listing:
        state, waited_s = report.state, wall_s - report.heard_wall_s
        now_s = report.sent_s + waited_s
        age_s = None if state.reading is None else max(0.0, now_s - state.reading_arrived_s)
        unreported = waited_s > self._silent_after_s
        return Listing(_without_word(state) if unreported else state, now_s, age_s, unreported)


def _without_word(state: CasualtyState) -> CasualtyState:
    """The state to show once triage_node is silent: the last colour, flagged, with no vitals."""
    reason = f'NO WORD from triage_node; last: {state.assessment.reason}'
    attention = max(state.assessment.attention, Attention.TECHNICAL)
    return replace(state, reading=None, last_rate=None, assessment=replace(
        state.assessment, needs_attention=True, attention=attention, reason=reason))
