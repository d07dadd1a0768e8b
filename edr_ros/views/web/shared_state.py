"""The state that the server's thread and the node's thread share."""
from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from edr_ros.triage.observation import Observation
from edr_ros.triage.pose import Pose
from edr_ros.views.web.scene import Scene


@dataclass
class SharedState:
    """The server queues findings in `unsent`, and the node sends them.

    A finding stays in `unstored` until triage_node confirms that it is stored.
    """

    now_s: Callable[[], float]  # the node's own clock
    robot: Callable[[], Pose]  # raises InputError without a fresh pose
    title: str = ''
    is_triage_older: bool = False  # so that nothing can be withdrawn
    scene: Scene = field(default_factory=Scene)  # replaced when a replay goes back
    unsent: deque[Observation] = field(default_factory=deque)
    # When each unconfirmed finding was received, by its id.
    unstored: dict[str, float] = field(default_factory=dict)

    def time_s(self) -> float:
        """The time on triage_node's clock, which orders findings; the node's own until then."""
        return self.scene.clocks()[0] or self.now_s()
