"""The post's view of the robots: where each is, and which ties of their frames are news."""
from __future__ import annotations

import math
from dataclasses import dataclass, replace

from edr_ros.support.bounded import keep_newest
from edr_ros.triage.places.frame_ties import JUMP_M, SHIFT_M, Frames
from edr_ros.triage.places.tie import Tie
from edr_ros.triage.pose import Pose, RobotPlace

FRESH_S = 3.0
TIE_PERIOD_S = 10.0  # between two refinements of one tie, each of which the journal keeps
MAX_ROBOTS = 64


@dataclass(frozen=True)
class Whereabouts:
    """What one machine knows of its robot and its frames."""

    robot: RobotPlace | None
    ties: tuple[Tie, ...] = ()
    pose_topic: str = ''
    held_s: float = 0.0  # for how long its frame has been as it is, as far as it knows


@dataclass
class _Report:
    whereabouts: Whereabouts
    heard_s: float


class Robots:
    """Its times are on a steady clock."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self._heard: dict[str, _Report] = {}
        self._tied: dict[tuple[str, str], tuple[str, float]] = {}  # by whom, and when

    def hear(self, sender: str, whereabouts: Whereabouts, now_s: float) -> None:
        """Take word from a robot by its name, or from the post's own under no name."""
        keep_newest(self._heard, sender, _Report(whereabouts, now_s), MAX_ROBOTS)

    def news(self, frames: Frames, now_s: float) -> list[tuple[Tie, float]]:
        """The ties to enter, each with for how long it has held. One robot ties each frame."""
        found, self.problems = [], []
        fresh = self._fresh(now_s)
        offered = {(sender, tie.frame_id, tie.parent) for sender, each in fresh.items()
                   for tie in each.whereabouts.ties}
        for sender, each in fresh.items():
            for tie in each.whereabouts.ties:
                key, shift_m = (tie.frame_id, tie.parent), frames.shift_m(tie)
                owner, tied_s = self._tied.setdefault(key, (sender, -math.inf))
                if owner != sender and shift_m > JUMP_M and tied_s > -math.inf:
                    self.problems.append(
                        f'{sender or "the post"} and {owner or "the post"} have different maps by '
                        f'the name {tie.frame_id}, so places may be wrong. Rename one')
                elif (owner == sender or (owner, *key) not in offered) and (
                        shift_m > SHIFT_M and now_s - tied_s >= TIE_PERIOD_S):
                    self._tied[key] = sender, now_s
                    held_s = each.whereabouts.held_s
                    found.append((tie, held_s if now_s - held_s > tied_s else 0.0))
                elif tied_s == -math.inf and owner == sender:  # the journal has it already
                    self._tied[key] = sender, now_s
        return found

    def places(self, frames: Frames, goal: Pose | None, now_s: float) -> tuple[RobotPlace, ...]:
        """In the incident's frame. The goal is that of whichever robot's pose the post follows."""
        fresh = {sender: each.whereabouts for sender, each in self._fresh(now_s).items()}
        own = fresh.get('', Whereabouts(None))
        if any(sender and each.robot and each.pose_topic == own.pose_topic
               for sender, each in fresh.items()):
            del fresh['']
        return tuple(
            replace(each.robot, pose=frames.shared(each.robot.pose),
                    goal=goal if each.pose_topic == own.pose_topic else None)
            for _, each in sorted(fresh.items()) if each.robot)

    def _fresh(self, now_s: float) -> dict[str, _Report]:
        return {sender: each for sender, each in self._heard.items()
                if now_s - each.heard_s <= FRESH_S}
