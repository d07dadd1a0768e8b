"""Carries a plan out without `ros2 launch`, by the same rules as `actions.py`."""
from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from edr_ros.errors import EXIT_BAD_INPUT
from edr_ros.ros.launching.plan import RESPAWN_DELAY_S, Plan
from edr_ros.ros.launching.preparation import prepare
from edr_ros.ros.processes import STOP_S, ending_with_parent, planned_command

POLL_S = 0.1


class _Supervised:
    """One process, which prints to our own terminal."""

    def __init__(self, label: str, command: Sequence[str], environment: Mapping[str, str],
                 respawn: bool) -> None:
        self.label, self.respawn, self.starts = label, respawn, 0
        self._command, self._environment = command, {**os.environ, **environment}
        self._ended_s: float | None = None
        self.process = self._start()

    def revive(self) -> None:
        """Start it again, a little after it has ended."""
        if self._ended_s is None:
            self._ended_s = time.monotonic()
            print(f'edr: {self.label} has ended with the code {self.process.returncode}'
                  + ', and is started again' * self.respawn, file=sys.stderr, flush=True)
        elif self.respawn and time.monotonic() - self._ended_s >= RESPAWN_DELAY_S:
            self.process, self._ended_s = self._start(), None

    def _start(self) -> subprocess.Popen[bytes]:
        self.starts += 1
        # In a session of its own, so that Ctrl-C reaches it once, through us.
        return subprocess.Popen(self._command, stdin=subprocess.DEVNULL, env=self._environment,
                                start_new_session=True, preexec_fn=ending_with_parent())


def carry_out(plan: Plan) -> int:
    """Run the plan until it is interrupted, or until a node refuses its settings at the start."""
    prepare(plan)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory() as scratch:
        commands = [
            *((each.label, each.words, each.environment, False) for each in plan.commands),
            *((node.label or node.executable, planned_command(node, Path(scratch)),
               node.environment, node.respawn) for node in plan.nodes)]
        children: list[_Supervised] = []
        try:
            children.extend(_Supervised(*each) for each in commands)
            return _watch(children)
        except KeyboardInterrupt:
            return 0
        finally:
            _stop(children)


def _watch(children: Sequence[_Supervised]) -> int:
    while True:
        time.sleep(POLL_S)
        for child in children:
            if child.process.poll() == EXIT_BAD_INPUT and child.starts == 1:
                print(f'edr: {child.label} refused its settings', file=sys.stderr)
                return EXIT_BAD_INPUT
            if child.process.returncode is not None:
                child.revive()


def _stop(children: Sequence[_Supervised]) -> None:
    for child in children:
        child.process.send_signal(signal.SIGINT)
    end_s = time.monotonic() + STOP_S
    for child in children:
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.process.wait(max(0.0, end_s - time.monotonic()))
        child.process.kill()
        child.process.wait()
