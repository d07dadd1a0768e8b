"""Publishes `next_casualty`, for `triage_node`."""
from __future__ import annotations

import math
import time
from collections.abc import Callable

from geometry_msgs.msg import PoseStamped

from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_optional
from edr_ros.ros.parameters import Parameter
from edr_ros.ros.pose_listener import PoseListener
from edr_ros.support.text import printable
from edr_ros.triage.guide import Guide, GuideSettings
from edr_ros.triage.places.frame_ties import Frames
from edr_ros.triage.pose import Pose
from edr_ros.wire.robot_pose import fill_pose

GOAL_PARAMETERS = (
    Parameter('standoff_m', GuideSettings.standoff_m,
              'How far from the casualty the pose on next_casualty lies.', (0.1, 100)),
    Parameter('visit_s', GuideSettings.visit_s,
              'How long the robot must stay near them for a visit.', (0, 3600)),
    Parameter('revisit_after_s', GuideSettings.revisit_after_s, 'For how long after a visit they '
              'come last, unless they get worse.', (0, 86_400)),
    Parameter('goal_repeat_s', 2.0, 'Time between repeats of an unchanged pose. With 0 it is not '
              'repeated, as Nav2 needs.', (0, 3600)),
)
TICK_S = 0.5
POSE_KEPT_S = 60.0  # some localisers are silent while the robot stands still


class GoalSender:
    """Publishes the robot's next goal. Its owner must pass each casualty's state to `guide`.

    No goal is computed while nobody subscribes.
    """

    def __init__(self, node: BaseNode, poses: PoseListener, frames: Callable[[], Frames]) -> None:
        self._node, self._poses, self._frames = node, poses, frames
        self._publisher = open_optional(node, node.create_publisher, PoseStamped,
                                        topics.NEXT_CASUALTY, qos=topics.reliable(1))
        self.start_afresh()
        if self._publisher:
            node.every(TICK_S, self._publish)

    def start_afresh(self) -> None:
        """Forget every casualty and visit."""
        self.guide = Guide(self._node.settings(GuideSettings))
        self.goal: Pose | None = None  # in the incident's frame
        self._sent: Pose | None = None
        self._sent_wall_s, self._listeners = -math.inf, 0

    def _publish(self) -> None:
        listeners, now_s = self._publisher.get_subscription_count(), self._node.now_s()
        joined, self._listeners = listeners > self._listeners, listeners
        if joined or not listeners:
            # Wait a tick after a subscriber appears, as it may not have discovered us yet.
            self.goal = self._sent = None
            return
        robot, before = self._poses.heard_within(POSE_KEPT_S), self.guide.casualty_id
        frames = self._frames()
        goal = self.goal = self.guide.goal(frames.shared(robot).position if robot else None, now_s)
        if goal and robot:
            goal = frames.converted(goal, robot.position.frame_id)
        repeat_s = self._node.params.goal_repeat_s or math.inf
        if goal and (goal != self._sent or time.monotonic() - self._sent_wall_s >= repeat_s):
            self._publisher.publish(fill_pose(PoseStamped(), goal, now_s))
            self._sent_wall_s = time.monotonic()
        self._sent = goal
        if self.guide.casualty_id != before:
            self._node.get_logger().info(printable(
                f'the next visit is to {self.guide.casualty_id or "nobody"}'))
