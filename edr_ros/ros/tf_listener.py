"""Asks tf where other frames lie on the incident's map."""
from __future__ import annotations

import importlib
import importlib.util
import math
import time
from collections.abc import Collection
from typing import Any

from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.details import open_optional
from edr_ros.triage.places.tie import Tie
from edr_ros.triage.places.transform_tree import TransformTree
from edr_ros.wire.robot_pose import yaw_from

# Every robot's `/tf` would fill a radio, so it is sampled, and only while a frame needs it.
SAMPLE_S, SAMPLE_PERIOD_S = 3.0, 20.0


class TfListener:
    """It knows nothing where `tf2_msgs` is not installed."""

    def __init__(self, node: BaseNode) -> None:
        self._node, self._static, self._all = node, TransformTree(), TransformTree()
        self._is_installed = importlib.util.find_spec('tf2_msgs') is not None
        self._opened = False
        self._sampling: Any = None
        self._sampled_s = -math.inf

    def ties(self, frame_ids: Collection[str]) -> list[Tie]:
        """Those that are known, of these frames. Call it every second or so."""
        if not (self._is_installed and (frame_ids or self._sampling)):
            return []
        node, now_s = self._node, time.monotonic()
        kind = importlib.import_module('tf2_msgs.msg').TFMessage
        if not self._opened:
            self._opened = True
            open_optional(node, node.create_subscription, kind, topics.TF_STATIC,
                          lambda each: _add(each, self._static, self._all),
                          qos=topics.kept(topics.SHALLOW))
        elif self._sampling and now_s - self._sampled_s >= SAMPLE_S:
            node.destroy_subscription(self._sampling)
            self._sampling = None
        elif now_s - self._sampled_s >= SAMPLE_PERIOD_S and not all(map(self._static.tie,
                                                                        frame_ids)):
            self._sampled_s = now_s
            self._sampling = open_optional(node, node.create_subscription, kind, topics.TF,
                                           lambda each: _add(each, self._all),
                                           qos=topics.best_effort(topics.SHALLOW))
        return [tie for tie in map(self._all.tie, frame_ids) if tie]


def _add(message: Any, *trees: TransformTree) -> None:
    for each in message.transforms:
        origin, yaw_rad = each.transform.translation, yaw_from(each.transform.rotation)
        for tree in trees if math.isfinite(origin.x + origin.y) else ():
            tree.add(each.child_frame_id, each.header.frame_id, complex(origin.x, origin.y),
                     yaw_rad)
