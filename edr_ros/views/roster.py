"""The casualties that a viewer has heard of, and how far each report can still be trusted."""
from __future__ import annotations

import math
from dataclasses import dataclass, replace

from edr_ros.triage.attention import Attention
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import About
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

    def __init__(self, silent_after_s: float = SILENT_S, missed_s: float = math.inf) -> None:
        """A triage that speaks each second is silent after `missed_s`, if that is shorter."""
        self._silent_after_s, self._missed_s, self._speaks = silent_after_s, missed_s, False
        self._reports: dict[str, _ReceivedState] = {}
        self._newest: tuple[float, float] | None = None  # when triage last spoke, on both clocks
        self.about = About()

    def hear(self, state: CasualtyState, sent_s: float, wall_s: float) -> None:
        """Take in a state, which triage_node sent at `sent_s` on its own clock."""
        self._reports[state.casualty_id] = _ReceivedState(state, sent_s, wall_s)
        self._newest = sent_s, wall_s

    def hear_about(self, about: About, sent_s: float, wall_s: float) -> None:
        """Likewise for the incident itself."""
        self.about, self._newest, self._speaks = about, (sent_s, wall_s), True

    def clear(self) -> None:
        """Forget everyone."""
        self._reports.clear()
        self._newest, self.about = None, About()

    def now_s(self, wall_s: float) -> float | None:
        """The time on the clock of triage_node, once it has been heard."""
        return self._newest and self._newest[0] + wall_s - self._newest[1]

    def silence_s(self, wall_s: float) -> float | None:
        """For how long triage_node has said nothing at all, once that is too long."""
        patience_s = min(self._silent_after_s, self._missed_s if self._speaks else math.inf)
        if self._newest is None or wall_s - self._newest[1] <= patience_s:
            return None
        return wall_s - self._newest[1]

    def state(self, casualty_id: str) -> CasualtyState | None:
        """The newest under that id, which may be one that is not listed."""
        report = self._reports.get(casualty_id)
        return report.state if report else None

    def listed_id(self, casualty_id: str) -> str:
        """The id under which this one is listed, after any merge."""
        state = self.state(casualty_id)
        return (state and state.same_as) or casualty_id

    def sensor_of(self, casualty_id: str) -> str:
        """The id under which their ECG arrives. It is empty if theirs has gone to another."""
        if (state := self.state(casualty_id)) and state.care.sensors:
            return state.care.sensors[0]
        is_given = any(casualty_id in each.state.care.sensors for each in self._reports.values())
        return '' if is_given else casualty_id

    def listings(self, wall_s: float) -> list[Listing]:
        """Everyone, most urgent first, and the discharged last."""
        found = {casualty_id: self._listing(report, wall_s)
                 for casualty_id, report in self._reports.items() if report.state.listed}
        states = by_urgency(listing.state for listing in found.values())
        states.sort(key=lambda state: state.discharged)
        return [found[state.casualty_id] for state in states]

    def listing(self, casualty_id: str, wall_s: float) -> Listing:
        """The listing of one casualty, who must have been heard of."""
        return self._listing(self._reports[casualty_id], wall_s)

    def unreported(self, wall_s: float) -> list[str]:
        """The ids that triage_node has stopped repeating."""
        return [casualty_id for casualty_id, report in self._reports.items()
                if self._is_unreported(report, wall_s)]

    def _is_unreported(self, report: _ReceivedState, wall_s: float) -> bool:
        return (wall_s - report.heard_wall_s > self._silent_after_s
                or self.silence_s(wall_s) is not None
                or bool(self.about.standby) != report.state.local)

    def _listing(self, report: _ReceivedState, wall_s: float) -> Listing:
        state, waited_s = report.state, wall_s - report.heard_wall_s
        now_s = report.sent_s + waited_s
        age_s = None if state.reading is None else max(0.0, now_s - state.reading_arrived_s)
        unreported = self._is_unreported(report, wall_s)
        return Listing(_without_word(state) if unreported else state, now_s, age_s, unreported)


def _without_word(state: CasualtyState) -> CasualtyState:
    """The state to show once triage_node is silent: the last colour, flagged, with no vitals."""
    reason = f'NO WORD from triage_node; last: {state.assessment.reason}'
    attention = max(state.assessment.attention, Attention.TECHNICAL)
    return replace(state, reading=None, last_rate=None, assessment=replace(
        state.assessment, needs_attention=True, attention=attention, reason=reason))
