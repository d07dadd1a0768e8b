"""Sends observations until `triage_node` says that it has stored them.

Reliable QoS alone is not enough: DDS forgets a subscriber during a long radio gap, and knows
nothing of a node that crashed between receiving and storing.
"""
from __future__ import annotations

import uuid
from collections.abc import Iterable
from dataclasses import replace

from rclpy.node import Node

from edr_ros import msg
from edr_ros.ros import topics
from edr_ros.ros.details import open_below
from edr_ros.ros.triage_listener import is_triage_older
from edr_ros.triage.observation import Observation
from edr_ros.wire.events import fill_event, needs_event, needs_new_triage, plain_form
from edr_ros.wire.triage import fill_observation

RESEND_PERIOD_S = 1.0


class ObservationSender:
    """Its owner calls `resend` periodically, and `confirm` for each `Triage` message."""

    def __init__(self, node: Node) -> None:
        self.pending: dict[str, Observation] = {}
        self._publisher = node.create_publisher(msg.Observation, topics.OBSERVATIONS,
                                                topics.reliable())
        self._events = open_below(node, node.create_publisher, msg.Event, topics.OBSERVATIONS,
                                  topics.EVENTS)
        self._node = node

    @property
    def is_triage_older(self) -> bool:
        """Whether only plain observations reach triage, so that none can be withdrawn."""
        return not self._events or is_triage_older(self._node)

    @property
    def has_listener(self) -> bool:
        """Whether anything subscribes to observations."""
        return bool(self._publisher.get_subscription_count())

    def send(self, observation: Observation) -> str:
        """Publish an observation, and return its id."""
        if not observation.observation_id:
            observation = replace(observation, observation_id=uuid.uuid4().hex)
        self.pending[observation.observation_id] = observation
        self.send_once(observation)
        return observation.observation_id

    def resend(self) -> None:
        """Publish again whatever has not been acknowledged."""
        if self.has_listener:
            for observation in list(self.pending.values()):
                self.send_once(observation)

    def confirm(self, acknowledged: Iterable[str]) -> None:
        """Stop sending the observations with these ids."""
        for observation_id in acknowledged:
            self.pending.pop(observation_id, None)

    def send_once(self, observation: Observation) -> None:
        """Publish one that has an id, in the fullest form that triage takes."""
        if self._events and needs_event(observation) and not self.is_triage_older:
            self._events.publish(fill_event(msg.Event(), observation, msg.Field))
        elif not needs_new_triage(observation):
            self._publisher.publish(fill_observation(msg.Observation(), plain_form(observation)))
