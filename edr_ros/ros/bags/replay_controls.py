"""Pausing, speed and seeking in a replay, by the services that `ros2 bag play` has."""
from __future__ import annotations

import contextlib
import importlib
from collections.abc import Callable
from typing import Any

from edr_ros.ros.base import BaseNode
from edr_ros.sensors.simulation.playback import SPEEDS
from edr_ros.wire.stamps import seconds_from

PLAYER = '/rosbag2_player'  # so that the tools which steer rosbag2's player steer this one


class Controls:
    """What the user has asked for. The services exist where rosbag2 is installed."""

    def __init__(self, node: BaseNode, speed: float) -> None:
        self.speed = speed
        self.paused = False
        self.seek_s: float | None = None
        with contextlib.suppress(ImportError):
            kinds = importlib.import_module('rosbag2_interfaces.srv')
            for name, kind, act in (
                ('pause', kinds.Pause, lambda _: self._pause(True)),
                ('resume', kinds.Resume, lambda _: self._pause(False)),
                ('toggle_paused', kinds.TogglePaused, lambda _: self._pause(not self.paused)),
                ('is_paused', kinds.IsPaused, lambda _: {'paused': self.paused}),
                ('get_rate', kinds.GetRate, lambda _: {'rate': self.speed}),
                ('set_rate', kinds.SetRate, self._set_rate),
                ('seek', kinds.Seek, self._seek),
            ):
                node.create_service(kind, f'{PLAYER}/{name}', _answering(kind, act))

    def _pause(self, paused: bool) -> dict[str, Any]:
        self.paused = paused
        return {}

    def _set_rate(self, request: Any) -> dict[str, Any]:
        if allowed := SPEEDS[0] <= request.rate <= SPEEDS[1]:
            self.speed = request.rate
        return {'success': allowed}

    def _seek(self, request: Any) -> dict[str, Any]:
        self.seek_s = seconds_from(request.time)
        return {'success': True}


def _answering(kind: Any, act: Callable[[Any], dict[str, Any]]) -> Callable[[Any, Any], Any]:
    return lambda request, _response: kind.Response(**act(request))
