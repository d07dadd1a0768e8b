"""Topics that are made as they are needed, such as one for each casualty."""
from __future__ import annotations

from rclpy.node import Node
from rclpy.publisher import Publisher

from edr_ros.msg import BreathingRate
from edr_ros.ros import topics


class TopicFolder:
    """Publishers of readings below one name, which can be remapped as a whole."""

    def __init__(self, node: Node, name: str) -> None:
        self._node, self._name = node, node.resolve_topic_name(name)
        self._publishers: dict[tuple[str, ...], Publisher] = {}

    def publisher(self, *tokens: str) -> Publisher:
        """The one at this path in the folder."""
        if tokens not in self._publishers:
            self._publishers[tokens] = self._node.create_publisher(
                BreathingRate, '/'.join((self._name, *tokens)), topics.reliable(topics.SHALLOW))
        return self._publishers[tokens]

    def remove(self, *tokens: str) -> None:
        """End that topic, if it was made."""
        if publisher := self._publishers.pop(tokens, None):
            self._node.destroy_publisher(publisher)
