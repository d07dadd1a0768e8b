"""Triage publishes again every observation that it takes in, so that no bag or history misses one.

A sender such as `edr observe` is gone before a recorder has found it. These publishers stay, and
keep their messages for a subscriber that starts late or again.
"""
from __future__ import annotations

from collections.abc import Callable
from typing import Any

from edr_ros import msg
from edr_ros.errors import InputError
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_below
from edr_ros.triage.observation import Observation, upgraded
from edr_ros.triage.record import is_stand_in
from edr_ros.wire.events import event_from, fill_event, needs_event, plain_form, stand_in
from edr_ros.wire.triage import fill_observation, observation_from


class ObservationEcho:
    """Triage's side. An event also goes out as a plain stand-in, for earlier releases."""

    def __init__(self, node: BaseNode) -> None:
        # Two plain publishers, so that a robot's stream of positions cannot push a finding out of
        # the history that is kept for late subscribers.
        self._findings, self._positions, self._events = (
            open_below(node, node.create_publisher, kind, topics.OBSERVATIONS, name,
                       qos=topics.kept())
            for kind, name in [*[(msg.Observation, topics.ACCEPTED)] * 2,
                               (msg.Event, topics.ACCEPTED_EVENTS)])

    def publish(self, observation: Observation) -> None:
        """Publish one that has an id, and is stamped with when it was seen."""
        is_event = self._events and needs_event(observation)
        if is_event:
            self._events.publish(fill_event(msg.Event(), observation, msg.Field))
        if observation.incident:  # of which earlier releases know nothing
            return
        plain = stand_in(observation) if is_event else plain_form(observation)
        if publisher := self._positions if observation.is_only_a_position else self._findings:
            publisher.publish(fill_observation(msg.Observation(), plain))


def follow_echo(node: BaseNode, take: Callable[[Observation], None],
                plain: bool = True, incident: bool = False) -> list[Any]:
    """A viewer's side: call `take` for each observation of the incident, past and to come.

    Without `plain`, only for those that need an `Event`. With `incident`, also for those about
    the incident itself. Returns the subscriptions.
    """
    def hear(read: Callable[[Any], Observation], message: Any, casualty_id: str) -> None:
        try:
            observation = upgraded(read(message))
            if (observation.casualty_id or incident) and not (events and is_stand_in(observation)):
                take(observation)
        except InputError as error:
            node.refuse('an observation', casualty_id, error)

    events = open_below(
        node, node.create_subscription, msg.Event, topics.OBSERVATIONS, topics.ACCEPTED_EVENTS,
        lambda each: hear(event_from, each, each.observation.casualty_id), qos=topics.kept())
    others = plain and open_below(
        node, node.create_subscription, msg.Observation, topics.OBSERVATIONS, topics.ACCEPTED,
        lambda each: hear(observation_from, each, each.casualty_id), qos=topics.kept())
    return [each for each in (events, others) if each]
