"""The `IncidentState` and `Robot` messages."""
from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from typing import Any

from edr_ros.errors import InputError
from edr_ros.triage.incident.about import About
from edr_ros.triage.places.robots import Whereabouts
from edr_ros.triage.places.tie import Tie
from edr_ros.triage.pose import RobotPlace
from edr_ros.wire.robot_pose import fill_pose, pose_from
from edr_ros.wire.stamps import fill_stamp, seconds_from

_PLAIN = ('incident_id', 'name', 'exercise', 'protocol', 'journal', 'sender', 'term', 'age_s',
          'standby')


def about_from(message: Any) -> About:
    """The incident in an `IncidentState`. A robot whose pose is no place is left out."""
    robots = []
    for each in message.robots:
        with contextlib.suppress(InputError):
            robots.append(robot_from(each))
    return About(**{name: getattr(message, name) for name in _PLAIN},
                 closed_s=seconds_from(message.closed_at) if message.closed else None,
                 problems=tuple(message.problems), acknowledged=tuple(message.acknowledged),
                 robots=tuple(robots), reds=tuple((each.text, each.name) for each in message.reds))


def fill_incident_state(message: Any, about: About, now_s: float, new_robot: Callable[[], Any],
                        new_field: Callable[..., Any]) -> Any:
    """Fill an `IncidentState`, and return it."""
    fill_stamp(message.header.stamp, now_s)
    for name in _PLAIN:
        setattr(message, name, getattr(about, name))
    message.closed = about.closed_s is not None
    fill_stamp(message.closed_at, about.closed_s or 0.0)
    message.problems, message.acknowledged = list(about.problems), list(about.acknowledged)
    message.robots = [fill_robot(new_robot(), each, now_s) for each in about.robots]
    message.reds = [new_field(text=casualty_id, name=why) for casualty_id, why in about.reds]
    return message


def robot_from(message: Any) -> RobotPlace:
    """The robot in a `Robot`, or an InputError."""
    return RobotPlace(message.name, pose_from(message.pose),
                      pose_from(message.goal) if message.has_goal else None)


def fill_robot(message: Any, robot: RobotPlace, now_s: float) -> Any:
    """Fill a `Robot`, and return it."""
    message.name, message.has_goal = robot.name, robot.goal is not None
    fill_pose(message.pose, robot.pose, now_s)
    if robot.goal:
        fill_pose(message.goal, robot.goal, now_s)
    return message


def whereabouts_from(message: Any) -> Whereabouts:
    """What a robot says of itself in a `Robot`, or an InputError."""
    ties = tuple(Tie.parse(each.text) for each in message.fields if each.name == 'tie')
    topic = next((each.text for each in message.fields if each.name == 'pose_topic'), '')
    held_s = next((each.number for each in message.fields
                   if each.name == 'held_s' and 0 <= each.number < math.inf), 0.0)
    return Whereabouts(robot_from(message), ties, topic, held_s)


def fill_whereabouts(message: Any, whereabouts: Whereabouts, now_s: float,
                     new_field: Callable[..., Any]) -> Any:
    """Fill a `Robot` from those of a robot whose pose is known, and return it."""
    message.fields = [new_field(name='pose_topic', text=whereabouts.pose_topic),
                      new_field(name='held_s', number=float(whereabouts.held_s)),
                      *(new_field(name='tie', text=each.text) for each in whereabouts.ties)]
    return fill_robot(message, whereabouts.robot, now_s) if whereabouts.robot else message
