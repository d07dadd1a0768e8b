"""The messages that hold a robot's pose, and its satellite fix."""
from __future__ import annotations

import math
from typing import Any

from edr_ros.triage.observation import Position
from edr_ros.triage.places.geodesy import Place
from edr_ros.triage.pose import Pose
from edr_ros.wire.stamps import fill_stamp

POSE_PACKAGES = {'PoseWithCovarianceStamped': 'geometry_msgs', 'PoseStamped': 'geometry_msgs',
                 'Odometry': 'nav_msgs'}


def pose_from(message: Any) -> Pose:
    """The pose in a message of any type in `POSE_PACKAGES`, or an InputError."""
    pose = getattr(message.pose, 'pose', message.pose)
    point = pose.position
    frame = message.header.frame_id.removeprefix('/') or Position.frame_id
    return Pose(Position(point.x, point.y, point.z, frame), yaw_from(pose.orientation))


def yaw_from(turn: Any) -> float:
    """The heading in a `Quaternion`, or zero if it has none."""
    yaw_rad = math.atan2(2 * (turn.w * turn.z + turn.x * turn.y),
                         1 - 2 * (turn.y * turn.y + turn.z * turn.z))
    return yaw_rad if math.isfinite(yaw_rad) else 0.0


def fix_from(message: Any) -> Place | None:
    """The place in a `NavSatFix`, or None if its receiver has no fix. Raises InputError."""
    if message.status.status < message.status.STATUS_FIX:
        return None
    variance = message.position_covariance[0] + message.position_covariance[4]  # east, north
    stated = message.position_covariance_type != message.COVARIANCE_TYPE_UNKNOWN
    return Place(message.latitude, message.longitude,
                 math.sqrt(variance) if stated and variance > 0 else None)


def fill_pose(message: Any, pose: Pose, now_s: float) -> Any:
    """Fill a `PoseStamped`, and return it."""
    fill_stamp(message.header.stamp, now_s)
    message.header.frame_id = pose.position.frame_id.removeprefix('/')
    point, turn = message.pose.position, message.pose.orientation
    point.x, point.y, point.z = map(float, (pose.position.x, pose.position.y, pose.position.z))
    turn.z, turn.w = math.sin(pose.yaw_rad / 2), math.cos(pose.yaw_rad / 2)
    return message
