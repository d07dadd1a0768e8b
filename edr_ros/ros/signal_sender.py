"""A driver's side of `ecg` and `acceleration`."""
from __future__ import annotations

from rclpy.node import Node

from edr_ros import msg
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.ros import topics
from edr_ros.ros.details import open_optional
from edr_ros.wire.ecg import fill_ecg
from edr_ros.wire.motion import fill_acceleration


class SignalSender:
    """Publishes ECG chunks. Any acceleration that a chunk carries is published first."""

    def __init__(self, node: Node) -> None:
        self.ecg = node.create_publisher(msg.Ecg, topics.ECG, topics.reliable())
        self._acceleration = open_optional(node, node.create_publisher, msg.Acceleration,
                                           topics.ACCELERATION)

    def send(self, chunk: EcgChunk, offset_s: float = 0.0) -> None:
        """Publish a chunk, with `offset_s` added to its stamps."""
        for each in chunk.acceleration if self._acceleration else ():
            self._acceleration.publish(
                fill_acceleration(msg.Acceleration(), each, chunk, offset_s))
        self.ecg.publish(fill_ecg(msg.Ecg(), chunk, offset_s))
