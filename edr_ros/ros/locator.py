"""Where this machine's robot is, and where its frame lies, from its pose, its fixes and tf.

It runs on the robot, so that only the result crosses the radio.
"""
from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Collection
from typing import Any

from edr_ros.errors import InputError
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.parameters import Parameter, about_parameter
from edr_ros.ros.pose_listener import FRESH_S, PoseListener
from edr_ros.ros.robot_topic import RobotTopic
from edr_ros.ros.tf_listener import TfListener
from edr_ros.triage.places.anchor_estimator import AnchorEstimator
from edr_ros.triage.places.frame_ties import on_earth
from edr_ros.triage.places.geodesy import Anchor, parse_place
from edr_ros.triage.places.robots import Whereabouts
from edr_ros.triage.places.tie import MAP, Tie
from edr_ros.triage.pose import Pose, RobotPlace
from edr_ros.wire.robot_pose import fix_from
from edr_ros.wire.stamps import seconds_from

PLACE_PARAMETERS = (
    Parameter('datum', '', "Latitude and longitude of the map's origin, as '47.3769, 8.5417'. "
              "Empty finds it from the robots' fixes."),
    Parameter('x_axis_bearing_deg', -1.0, "Where the x axis of the datum's map, or else of this "
              "robot's frame, points, clockwise from true north. With -1, it is found from the "
              "robot's track.", (-1, 360)),
)


class Locator:
    """Its node has `PLACE_PARAMETERS`, and the parameter `robot`."""

    def __init__(self, node: BaseNode) -> None:
        params = node.params
        self._node, self._tf = node, TfListener(node)
        self._bearing_deg = params.x_axis_bearing_deg if params.x_axis_bearing_deg >= 0 else None
        self._datum: list[Tie] = []
        if params.datum:
            with about_parameter('datum'):
                place = parse_place(params.datum)
                if self._bearing_deg is None:
                    raise InputError('it needs x_axis_bearing_deg too: 90 if x points east')
            self._datum = [Tie.of_anchor(MAP, Anchor(place, self._bearing_deg))]
            self._bearing_deg = None
        self._frame_id, self._estimator = '', AnchorEstimator()
        self._began_s = time.monotonic()
        self._fix: tuple[Pose | None, float] = None, -math.inf
        self.poses = PoseListener(node, params.robot, self._add_pose)
        RobotTopic(node, topics.FIX, params.robot, {'NavSatFix': 'sensor_msgs'}, self._add_fix)

    def whereabouts(self, frame_ids: Collection[str] = ()) -> Whereabouts:
        """What is known now. Tf is also asked about these frames."""
        pose, heard_s = self._fix
        if time.monotonic() - heard_s > FRESH_S:
            pose = None
        with contextlib.suppress(InputError):
            pose = self.poses.fresh()
        ties = [*self._datum, *self._tf.ties({self._frame_id, *frame_ids} - {'', MAP})]
        if (anchor := self._estimator.anchor) and not (self._datum and self._frame_id == MAP):
            ties.append(Tie.of_anchor(self._frame_id, anchor))
        robot = RobotPlace(self._node.params.robot, pose) if pose else None
        moved_s = self._estimator.moved_s
        held_s = self._node.now_s() - moved_s if moved_s else time.monotonic() - self._began_s
        return Whereabouts(robot, tuple(ties), self.poses.topic.name, max(0.0, held_s))

    def _add_pose(self, pose: Pose, stamp_s: float) -> None:
        position = pose.position
        if position.frame_id != self._frame_id:
            self._frame_id, self._estimator = position.frame_id, AnchorEstimator(self._bearing_deg)
        if stamp_s and self._fix[0]:
            self._estimator.add_pose(stamp_s, position.x, position.y)

    def _add_fix(self, message: Any) -> None:
        try:
            if (place := fix_from(message)) is None:
                return
            stamp_s = seconds_from(message.header.stamp) or self._node.now_s()
            self._estimator.add_fix(stamp_s, place)
            self._fix = Pose(on_earth(place.latitude_deg, place.longitude_deg)), time.monotonic()
            if self.poses.is_parked and (pose := self.poses.heard_within(0.0)):
                self._add_pose(pose, stamp_s)
        except InputError as error:
            self._node.complain(f'a fix is not used: {error}')
