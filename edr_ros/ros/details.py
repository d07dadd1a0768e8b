"""Opens the `detail` topics, which extend a released message with data it has no field for.

Each is named below its plain topic, as in `triage/detail`, so that it follows any remapping of
that one.
"""
from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile

from edr_ros.ros import topics


def open_detail(node: Node, create: Callable[..., Any], message_type: Any, plain_topic: str,
                *callback: Callable[[Any], None]) -> Any:
    """Open the optional topic `PLAIN_TOPIC/detail`."""
    return open_below(node, create, message_type, plain_topic, topics.DETAIL, *callback)


def open_below(node: Node, create: Callable[..., Any], message_type: Any, plain_topic: str,
               name: str, *callback: Callable[[Any], None], qos: QoSProfile | None = None) -> Any:
    """Open the optional topic `PLAIN_TOPIC/NAME`."""
    topic = f'{node.resolve_topic_name(plain_topic)}/{name}'
    return open_optional(node, create, message_type, topic, *callback, qos=qos)


def open_optional(node: Node, create: Callable[..., Any], message_type: Any, topic: str,
                  *callback: Callable[[Any], None], qos: QoSProfile | None = None) -> Any:
    """A publisher or a subscription, or None if an older security policy forbids it."""
    try:
        return create(message_type, topic, *callback, qos or topics.reliable())
    except RuntimeError as error:
        node.get_logger().warning(f'going on without {topic}, which the security policy may not '
                                  f'allow: {error}')
        return None
