"""Chooses whom a robot should visit next, and where it should stand. The caller has the clock."""
from __future__ import annotations

import math
from dataclasses import dataclass, replace

from edr_ros.monitor.reading import STEP_S
from edr_ros.triage.attention import Attention
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Colour, Position
from edr_ros.triage.pose import Pose, distance_m, same_frame

ARRIVED_M = 1.0  # beyond the stand-off, which allows for a planner's tolerance
MOVED_M = 0.5  # a casualty's position must change by this much to move the goal
GRACE_S = 15.0  # a flag that comes and goes does not turn the robot round
GIVE_UP_S = 300.0  # on someone whom the robot never reaches

Need = tuple[int, int]  # lower is greater: red, each kind of attention, then what has stopped


@dataclass(frozen=True)
class GuideSettings:
    """Each field is a parameter of `triage_node`, and is described there."""

    standoff_m: float = 1.5
    visit_s: float = 15.0
    revisit_after_s: float = 300.0


@dataclass
class _Visit:
    casualty_id: str
    need: Need
    place: Position
    goal: Pose
    aimed: bool  # the goal was chosen with the robot's position known
    started_s: float
    needed_s: float
    near_since_s: float | None = None


class Guide:
    """It keeps to one casualty until they are visited, or someone's need is plainly greater."""

    def __init__(self, settings: GuideSettings) -> None:
        self._settings = settings
        self._states: dict[str, CasualtyState] = {}
        self._visited_when: dict[str, tuple[float, Need]] = {}
        self._visit: _Visit | None = None

    @property
    def casualty_id(self) -> str | None:
        """Whom the newest goal is for."""
        return self._visit.casualty_id if self._visit else None

    def hear(self, state: CasualtyState, now_s: float) -> None:
        """Take a casualty's newest state. A responder's findings count as a visit to the goal."""
        before, self._states[state.casualty_id] = self._states.get(state.casualty_id), state
        if (before and state.casualty_id == self.casualty_id and state.findings != before.findings
                and (need := _need(state)) and self._visit and need >= self._visit.need):
            self._visited(state.casualty_id, need, now_s)

    def goal(self, robot: Position | None, now_s: float) -> Pose | None:
        """Where to stand, or None while nobody with a position needs a visit."""
        frame = robot or Position(0.0, 0.0)
        places = {name: state.position for name, state in self._states.items()
                  if state.position and same_frame(state.position, frame)}
        needs = {name: need for name in places if (need := _need(self._states[name]))}
        self._follow(places, needs, robot, now_s)
        order = {name: self._order(name, need, now_s) for name, need in needs.items()}
        visit, first = self._visit, min(order.values(), default=None)
        if first is not None:
            # Reds that began within one reading of each other have waited equally long.
            tied = [name for name, each in order.items()
                    if each[:-1] == first[:-1] and each[-1] - first[-1] < STEP_S]
            if visit is None or (visit.casualty_id not in tied and (
                    visit.casualty_id in needs or first[:-1] < (0, *visit.need))):
                name = min(tied, key=lambda each: (distance_m(frame, places[each]), each))
                visit = _Visit(name, needs[name], places[name],
                                 self._beside(places[name], frame), bool(robot), now_s, now_s)
        self._visit = visit
        if visit is None:
            return None
        place = places[visit.casualty_id]
        if distance_m(place, visit.place) > MOVED_M or (robot and not visit.aimed):
            visit.place, visit.aimed = place, bool(robot)
            visit.goal = self._beside(place, frame)
        return visit.goal

    def _follow(self, places: dict[str, Position], needs: dict[str, Need],
                robot: Position | None, now_s: float) -> None:
        """End the visit under way if it is done, or needless."""
        if (visit := self._visit) is None:
            return
        name, state = visit.casualty_id, self._states[visit.casualty_id]
        if name in needs:
            visit.need, visit.needed_s = needs[name], now_s
        elif (name not in places or state.discharged or state.assessment.colour is Colour.BLACK
              or visit.need[0] == 0 or abs(now_s - visit.needed_s) > GRACE_S):
            self._visit = None
            return
        if not robot or distance_m(robot, places[name]) > self._settings.standoff_m + ARRIVED_M:
            visit.near_since_s = None
        elif visit.near_since_s is None:
            visit.near_since_s = now_s
        stayed_s = -1.0 if visit.near_since_s is None else now_s - visit.near_since_s
        if stayed_s >= self._settings.visit_s or (robot and now_s - visit.started_s > GIVE_UP_S):
            self._visited(name, visit.need, now_s)

    def _visited(self, casualty_id: str, need: Need, now_s: float) -> None:
        self._visited_when[casualty_id] = now_s, need
        if self._visit and _need(self._states[casualty_id]):
            self._visit.started_s, self._visit.near_since_s = now_s, None
        else:
            self._visit = None

    def _order(self, casualty_id: str, need: Need, now_s: float) -> tuple[int, int, int, float]:
        """Those who were visited lately, and are no worse since, come last and in their turn."""
        visited_s, need_then = self._visited_when.get(casualty_id, (-math.inf, need))
        if need >= need_then and abs(now_s - visited_s) < self._settings.revisit_after_s:
            return 1, 0, 0, visited_s
        return 0, *need, self._states[casualty_id].colour_since_s if need[0] == 0 else 0.0

    def _beside(self, place: Position, robot: Position) -> Pose:
        """On the robot's side, and facing the casualty."""
        yaw_rad = math.atan2(place.y - robot.y, place.x - robot.x)
        standoff_m = self._settings.standoff_m
        return Pose(replace(place, x=place.x - standoff_m * math.cos(yaw_rad),
                            y=place.y - standoff_m * math.sin(yaw_rad)), yaw_rad)


def _need(state: CasualtyState) -> Need | None:
    assessment = state.assessment
    if state.discharged or (assessment.colour is Colour.BLACK and state.stale
                            and assessment.attention is not Attention.URGENT):
        return None
    if assessment.colour is Colour.RED:
        return 0, -assessment.threat
    attention = max(assessment.attention, Attention.TECHNICAL * state.stale)
    return (1 + Attention.URGENT - attention, -assessment.threat) if attention else None
