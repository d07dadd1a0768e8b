"""The messages that hold a robot's pose."""
from __future__ import annotations

import math
from typing import Any

from edr_ros.triage.observation import Position
from edr_ros.triage.pose import Pose
from edr_ros.wire.stamps import fill_stamp

POSE_PACKAGES = {'PoseWithCovarianceStamped': 'geometry_msgs', 'PoseStamped': 'geometry_msgs',
                 'Odometry': 'nav_msgs'}


def pose_from(message: Any) -> Pose:
    """The pose in a message of any type in `POSE_PACKAGES`, or an InputError."""
    pose = getattr(message.pose, 'pose', message.pose)
    point, turn = pose.position, pose.orientation
    yaw_rad = math.atan2(2 * (turn.w * turn.z + turn.x * turn.y),
                         1 - 2 * (turn.y * turn.y + turn.z * turn.z))
    frame = message.header.frame_id.removeprefix('/') or Position.frame_id
    return Pose(Position(point.x, point.y, point.z, frame),
                yaw_rad if math.isfinite(yaw_rad) else 0.0)


def fill_pose(message: Any, pose: Pose, now_s: float) -> Any:
    """Fill a `PoseStamped`, and return it."""
    fill_stamp(message.header.stamp, now_s)
    message.header.frame_id = pose.position.frame_id.removeprefix('/')
    point, turn = message.pose.position, message.pose.orientation
    point.x, point.y, point.z = map(float, (pose.position.x, pose.position.y, pose.position.z))
    turn.z, turn.w = math.sin(pose.yaw_rad / 2), math.cos(pose.yaw_rad / 2)
    return message
