"""The topics' names and qualities of service, and a check that other nodes match them."""
from __future__ import annotations

from typing import Any

from rclpy.node import Node
from rclpy.qos import (
    DurabilityPolicy,
    QoSCompatibility,
    QoSProfile,
    ReliabilityPolicy,
    qos_check_compatible,
)
from rclpy.subscription import Subscription
from rclpy.utilities import get_rmw_implementation_identifier

ECG = 'ecg'
ACCELERATION = 'acceleration'
SIGNALS = (ECG, ACCELERATION)
BREATHING_RATE = 'breathing_rate'
OBSERVATIONS = 'observations'
TRIAGE = 'triage'
TRACES = 'traces'
CASUALTIES = 'casualties'  # with a topic for each casualty below it
METHODS = 'methods'  # with a topic for each further method below it
POSE = 'pose'
FIX = 'fix'
TF, TF_STATIC = '/tf', '/tf_static'
NEXT_CASUALTY = 'next_casualty'
MARKERS = 'markers'
DIAGNOSTICS = '/diagnostics'  # absolute, as REP 107 has it
PROGRESS = 'progress'
PADDING = 'recorder/padding'
# These lie below another topic, and follow its remapping.
DETAIL = 'detail'
BACKLOG = 'backlog'
RECEIPTS = 'receipts'
ACCEPTED = 'accepted'
STATE = 'state'
INCIDENT = 'incident'
ROBOTS = 'robots'
LOCAL_STATE, LOCAL_INCIDENT, PROMOTE = 'standby/state', 'standby/incident', 'standby/promote'
FAULTS = 'faults'
EVENTS = 'events'
ACCEPTED_EVENTS = 'events/accepted'
READINGS = 'readings'  # below `ecg`: the readings of the patches on that topic, for their drivers

# A queue depth for a second of ECG from a thousand patches, or every casualty's state at once. It
# is also the most that Fast DDS before 3.5 holds for a topic: with a greater depth it drops the
# newest messages.
DEEP = 5000
SHALLOW = 100


def detail_of(topic: str) -> str:
    """The topic on which another's messages also travel, with their detail."""
    return f'{topic}/{DETAIL}'


def usable_depth(depth: int) -> int:
    """The depth, capped under Fast DDS, where a deeper queue would drop the newest messages."""
    return min(depth, DEEP) if 'fastrtps' in get_rmw_implementation_identifier() else depth


def reliable(depth: int = DEEP) -> QoSProfile:
    """Reliable QoS. A publisher with it matches any subscriber."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.RELIABLE)


def best_effort(depth: int = DEEP) -> QoSProfile:
    """Best-effort QoS. A subscriber with it matches any publisher."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def kept(depth: int = DEEP) -> QoSProfile:
    """Transient-local QoS, for messages that must also reach a subscriber that joins later."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.RELIABLE,
                      durability=DurabilityPolicy.TRANSIENT_LOCAL)


def mismatches(node: Node, subscription: Subscription, qos_remedy: str) -> list[str]:
    """Why some publishers of the subscription's topic will never be heard, with the remedy."""
    topic = subscription.topic_name
    message_type: Any = subscription.msg_type
    expected = f'{message_type.__module__.split(".")[0]}/msg/{message_type.__name__}'
    found = []
    for publisher in node.get_publishers_info_by_topic(topic):
        who = f'{publisher.node_name} publishes {topic}'
        if publisher.topic_type != expected:
            found.append(f'{who} as {publisher.topic_type}, not {expected}, so it is not heard. '
                         "Another driver's ECG needs a topic of its own, and adapter_node.")
            continue
        # The middleware is asked, since under Zenoh any reliability matches any other.
        verdict, reason = qos_check_compatible(publisher.qos_profile, subscription.qos_profile)
        if verdict == QoSCompatibility.ERROR:
            cause = reason.removeprefix('ERROR: ').rstrip(';')
            found.append(f'{who} with a QoS that is not heard ({cause}). {qos_remedy}')
    return found
