"""The tf frame that rviz's camera follows. It also makes the map's frame known to tf."""
from __future__ import annotations

import importlib
import importlib.util

from geometry_msgs.msg import TransformStamped

from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_optional

VIEW_FRAME = 'triage_view'


class ViewFrame:
    """Publishes nothing where `tf2_msgs` is not installed, or the node's keys forbid it."""

    def __init__(self, node: BaseNode, map_frame: str) -> None:
        self._map_frame, self._publisher = map_frame, None
        if importlib.util.find_spec('tf2_msgs'):
            self._kind = importlib.import_module('tf2_msgs.msg').TFMessage
            self._publisher = open_optional(node, node.create_publisher, self._kind,
                                            topics.TF_STATIC, qos=topics.kept(1))

    @property
    def works(self) -> bool:
        """Whether it can move the camera. If not, rviz stays on the map's origin."""
        return self._publisher is not None

    def move_to(self, centre_m: complex) -> None:
        """Put the frame at that point of the map."""
        if self._publisher is None:
            return
        link = TransformStamped(child_frame_id=VIEW_FRAME)
        link.header.frame_id = self._map_frame
        link.transform.translation.x, link.transform.translation.y = centre_m.real, centre_m.imag
        self._publisher.publish(self._kind(transforms=[link]))
