"""What every node shares: parameters, clocks and throttled warnings."""
from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any

from rclpy.clock import Clock, ClockType, JumpThreshold
from rclpy.duration import Duration
from rclpy.node import Node

from edr_ros.monitor.reading import STEP_S
from edr_ros.ros.parameters import Parameter, declare
from edr_ros.support.text import printable

COMPLAINT_PERIOD_S = 5.0
MAX_COMPLAINTS_PER_PERIOD = 5
MAX_COMPLAINT_LENGTH = 400
REWIND_S = 0.5  # smaller steps back of the simulated clock are jitter
# Topics are not synchronised, so a message may arrive this long on the wrong side of a clock jump.
IN_FLIGHT_S = 1.0


class BaseNode(Node):
    """A node with a table of parameters, whose values are in `params`."""

    def __init__(self, name: str, parameters: Sequence[Parameter]) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        self.params = declare(self, parameters)
        self.finished = False  # set it to end the process
        self.restart_with: Mapping[str, str] | None = None  # variables, if it is to start anew
        self.refused = 0  # how many messages have been refused
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._complained: dict[str, float] = {}
        self._rewound = False
        self._rewound_wall_s = -math.inf
        self._jump_handle = self.get_clock().create_jump_callback(
            JumpThreshold(min_forward=None, min_backward=Duration(seconds=-REWIND_S),
                          on_clock_change=False),
            post_callback=self._note_rewind)

    @property
    def uses_sim_time(self) -> bool:
        """Whether time comes from `/clock`, as in a replay."""
        return bool(self.get_parameter('use_sim_time').value)

    def settings(self, kind: Any) -> Any:
        """A dataclass of this kind, with each field from the parameter of its name."""
        return kind(**{field.name: getattr(self.params, field.name) for field in fields(kind)})

    def now_s(self) -> float:
        """ROS time, which stands still while a bag is paused."""
        return float(self.get_clock().now().nanoseconds / 1e9)

    def every(self, period_s: float, callback: Callable[[], None]) -> None:
        """Call back on the wall clock, so that buffered work is done even if ROS time stops."""
        self.create_timer(period_s, callback, clock=self._steady_clock)

    def wind_down(self) -> None:
        """A hook for clean-up. Unlike `destroy_node`, it never runs on a half-built node."""

    def needs_new_network(self) -> bool:
        """Whether to start anew, now that a network has come up that it could not use so far."""
        return False

    def restart(self, environment: Mapping[str, str] | None = None) -> None:
        """End the node, and have the process start anew with these further variables."""
        self.finished, self.restart_with = True, environment or {}

    def take_rewind(self) -> bool:
        """Whether simulated time has gone back, as when a bag loops, since this was last asked."""
        rewound, self._rewound = self._rewound, False
        if rewound:
            self.get_logger().info('time went back: starting afresh')
        return rewound

    def predates_rewind(self, stamp_s: float) -> bool:
        """Whether a message with this stamp was still on its way when time went back."""
        return (time.monotonic() - self._rewound_wall_s < IN_FLIGHT_S
                and stamp_s > self.now_s() + STEP_S)

    def complain(self, text: str) -> None:
        """Log a warning, unless it or several others were logged in the last few seconds."""
        now_s = time.monotonic()
        self._complained = {said: when_s for said, when_s in self._complained.items()
                            if now_s - when_s < COMPLAINT_PERIOD_S}
        if text not in self._complained and len(self._complained) < MAX_COMPLAINTS_PER_PERIOD:
            self._complained[text] = now_s
            self.get_logger().warning(printable(text[:MAX_COMPLAINT_LENGTH]))

    def refuse(self, what: str, casualty_id: str, error: Exception) -> None:
        """Count and report a message that cannot be used."""
        self.refused += 1
        self.complain(f'refused {what} for {casualty_id[:40]!r}: {error}')

    def _note_rewind(self, _jump: object) -> None:
        self._rewound, self._rewound_wall_s = True, time.monotonic()
