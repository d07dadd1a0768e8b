"""The state that the server's thread and the node's thread share."""
from __future__ import annotations

import contextlib
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from edr_ros.errors import InputError
from edr_ros.triage.observation import Observation, Position
from edr_ros.triage.pose import Pose, RobotPlace
from edr_ros.views.web.scene import Scene

OVERDUE_S = 5.0


@dataclass
class SharedState:
    """The server queues findings in `unsent`, and the node sends them.

    A finding stays in `unstored` until triage_node confirms that it is stored.
    """

    now_s: Callable[[], float]  # the node's own clock
    robot: Callable[[], Pose]  # raises InputError without a fresh pose
    title: str = ''
    robot_name: str = ''  # of the one that this page is served from
    is_triage_older: bool = False  # so that nothing can be withdrawn
    scene: Scene = field(default_factory=Scene)  # replaced when a replay goes back
    unsent: deque[Observation] = field(default_factory=deque)
    # When each unconfirmed finding was received, by its id.
    unstored: dict[str, float] = field(default_factory=dict)

    def robots(self) -> list[RobotPlace]:
        """As triage lists them, or else the one whose pose is heard here. Ours comes first."""
        if (listed := self.scene.about.robots) and self.scene.clocks()[1] is None:
            return sorted(listed, key=lambda each: each.name != self.robot_name)
        with contextlib.suppress(InputError):
            return [RobotPlace(self.robot_name, self.robot())]
        return []

    def here(self, name: str | None) -> Position:
        """Where that robot is, or else ours. Raises InputError, and never takes another for it."""
        robots = {each.name: each.pose.position for each in self.robots()}
        if name and name != self.robot_name:
            if name not in robots:
                raise InputError(f'the place of the robot {name[:40]!r} is unknown')
            return robots[name]
        which = InputError(f'say at which robot: {", ".join(robots)}')
        if len(robots) > 1 and not self.robot_name and '' not in robots:
            raise which
        try:
            return self.robot().position
        except InputError:
            if self.robot_name in robots:
                return robots[self.robot_name]  # it may have a fix, and no pose
            if robots and not self.robot_name:
                raise which from None
            raise

    def problems(self) -> list[str]:
        """Why the picture cannot be vouched for, as sentences for the commander."""
        heard_s, silence_s = self.scene.clocks()
        if heard_s is None and not self.is_triage_older:
            return ['Triage cannot be reached, so nobody is being watched. Check that triage_node '
                    'is running.']
        if silence_s is not None:
            return ['No word from triage. Anyone may have got worse.']
        waiting_s = list(self.unstored.values())
        is_overdue = bool(waiting_s) and time.monotonic() - min(waiting_s) > OVERDUE_S
        return [*self.scene.about.problems,
                *['Triage has not confirmed some findings.'] * is_overdue]

    def time_s(self) -> float:
        """The time on triage_node's clock, which orders findings; the node's own until then."""
        return self.scene.clocks()[0] or self.now_s()
