"""Finds the topic on which this robot, and no other, publishes its pose or its fix."""
from __future__ import annotations

import importlib
from collections.abc import Callable, Mapping
from typing import Any

from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_optional

DISCOVERY_PERIOD_S = 0.25


class RobotTopic:
    """Follows `ROBOT/NAME` if anything publishes that, and otherwise `NAME`.

    `packages` gives the package of each message type that it takes.
    """

    def __init__(self, node: BaseNode, name: str, robot: str, packages: Mapping[str, str],
                 take: Callable[[Any], None]) -> None:
        self.name = node.resolve_topic_name(name)
        self.other_type = ''  # of a publisher that cannot be heard
        self.publishers = 0
        self.is_latched = False  # its publisher keeps the last message, and says when that changes
        folder, _, last = self.name.rpartition('/')
        self._names = [*[f'{folder}/{robot}/{last}'] * bool(robot), self.name]
        self._node, self._packages, self._take = node, packages, take
        self._robot, self._folder = robot, folder
        self._is_default = bool(robot) and last == name  # so that every robot would take it
        self._has_neighbours = False
        self._subscription: Any = None
        self._subscribed: tuple[str, str, bool] | None = None
        node.every(DISCOVERY_PERIOD_S, self._discover)

    @property
    def is_shared(self) -> bool:
        """Whether a message on it may be from another robot."""
        return self.publishers > 1 or bool(self.publishers and self._has_neighbours
                                           and len(self._names) > 1)

    def _discover(self) -> None:
        node, before = self._node, (self.name, self.publishers)
        self.name = next((each for each in self._names if node.count_publishers(each)), self.name)
        if self.name in self._names[:-1]:
            self._names = [self.name]  # so that another robot's never stands in for it
        self.publishers = node.count_publishers(self.name)
        if self._is_default and self.publishers and len(self._names) > 1:
            self._has_neighbours = self._has_neighbours or any(
                name == 'monitor_node' and space.startswith(f'{self._folder}/')
                and space[len(self._folder):].split('/')[1] not in ('', self._robot)
                for name, space in node.get_node_names_and_namespaces())
        if self.publishers != 1 or (self._subscribed and (self.name, self.publishers) == before):
            return
        for publisher in node.get_publishers_info_by_topic(self.name):
            package, _, kind = publisher.topic_type.partition('/msg/')
            if self._packages.get(kind) != package:
                self.other_type = publisher.topic_type
                continue
            self.is_latched = (publisher.qos_profile.durability, publisher.qos_profile.reliability
                               ) == (DurabilityPolicy.TRANSIENT_LOCAL, ReliabilityPolicy.RELIABLE)
            self._subscribed = self.name, kind, self.is_latched
            if self._subscription:
                node.destroy_subscription(self._subscription)
            self._subscription = open_optional(
                node, node.create_subscription,
                getattr(importlib.import_module(f'{package}.msg'), kind), self.name, self._hear,
                qos=topics.kept(1) if self.is_latched else topics.best_effort(1))

    def _hear(self, message: Any) -> None:
        if not self.is_shared:
            self._take(message)
