"""`triage/robots`: each standby says where its robot is, and the post puts that together."""
from __future__ import annotations

import time

from edr_ros import msg
from edr_ros.errors import InputError
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_below
from edr_ros.ros.locator import Locator
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.places.frame_ties import Frames
from edr_ros.triage.places.robots import MAX_ROBOTS, Robots
from edr_ros.triage.places.tie import EARTH, Tie
from edr_ros.triage.pose import Pose, RobotPlace
from edr_ros.wire.incident_state import whereabouts_from


class RobotListener:
    """The post's side. The post may be on a robot itself."""

    def __init__(self, node: BaseNode) -> None:
        self.locator = Locator(node)
        self._node, self._robots = node, Robots()
        self._frame_ids: set[str] = set()  # that casualties have been in
        open_below(node, node.create_subscription, msg.Robot, topics.TRIAGE, topics.ROBOTS,
                   self._hear, qos=topics.best_effort(topics.SHALLOW))

    @property
    def problems(self) -> list[str]:
        """For the commander."""
        return self._robots.problems

    def note(self, state: CasualtyState) -> None:
        """Tf is asked about this casualty's frame from now on."""
        if state.position and state.position.frame_id != EARTH and (
                len(self._frame_ids) < MAX_ROBOTS):
            self._frame_ids.add(state.position.frame_id.removeprefix('/'))

    def news(self, frames: Frames) -> list[tuple[Tie, float]]:
        """The ties to enter, each with for how long it has held."""
        self._robots.hear('', self.locator.whereabouts(self._frame_ids), time.monotonic())
        return self._robots.news(frames, time.monotonic())

    def places(self, frames: Frames, goal: Pose | None) -> tuple[RobotPlace, ...]:
        """Where the robots are."""
        return self._robots.places(frames, goal, time.monotonic())

    def _hear(self, message: msg.Robot) -> None:
        try:
            self._robots.hear(message.name or 'a robot', whereabouts_from(message),
                              time.monotonic())
        except InputError as error:
            self._node.refuse("a robot's place", message.name, error)
