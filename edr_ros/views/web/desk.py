"""Where the server's thread and the node's meet."""
from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from edr_ros.triage.observation import Observation
from edr_ros.triage.pose import Pose
from edr_ros.views.web.scene import Scene


@dataclass
class Desk:
    """The server leaves findings here, and the node takes them and marks them as stored."""

    now_s: Callable[[], float]  # the node's own clock
    robot: Callable[[], Pose]  # raises InputError without a fresh pose
    title: str = ''
    scene: Scene = field(default_factory=Scene)  # replaced when a replay goes back
    unsent: deque[Observation] = field(default_factory=deque)
    unstored: dict[str, float] = field(default_factory=dict)  # by id: since when

    def time_s(self) -> float:
        """That of triage_node, whose clock orders the findings, once it has been heard."""
        return self.scene.clocks()[0] or self.now_s()
