"""The topics' names and qualities of service, and a check that other nodes match them."""
from __future__ import annotations

from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

ECG = 'ecg'
BREATHING_RATE = 'breathing_rate'
OBSERVATIONS = 'observations'
TRIAGE = 'triage'
TRACES = 'traces'
CASUALTIES = 'casualties'  # with a topic for each casualty below it
MARKERS = 'markers'
DIAGNOSTICS = '/diagnostics'  # absolute, as REP 107 has it

DEEP = 5000  # a second of ECG from a thousand patches, or every casualty's state at once


def detail_of(topic: str) -> str:
    """The topic on which another's messages also travel, with their detail."""
    return f'{topic}/detail'


def reliable(depth: int = DEEP) -> QoSProfile:
    """For publishers, this matches any subscriber."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.RELIABLE)


def best_effort(depth: int = DEEP) -> QoSProfile:
    """For subscribers, this matches any publisher."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def mismatches(node: Node, subscription: Subscription, qos_remedy: str) -> list[str]:
    """Why some publishers of the subscription's topic will never be heard, with the remedy."""
    topic = subscription.topic_name
    message_type: Any = subscription.msg_type
    expected = f'{message_type.__module__.split(".")[0]}/msg/{message_type.__name__}'
    wants_reliable = subscription.qos_profile.reliability == ReliabilityPolicy.RELIABLE
    found = []
    for publisher in node.get_publishers_info_by_topic(topic):
        who = f'{publisher.node_name} publishes {topic}'
        if publisher.topic_type != expected:
            found.append(f'{who} as {publisher.topic_type}, not {expected}, so it is not heard. '
                         "Another driver's ECG needs a topic of its own, and adapter_node.")
        elif wants_reliable and publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT:
            found.append(f'{who} with best-effort QoS, so it is not heard. {qos_remedy}')
    return found
