"""Starts ROS, spins a node, and stops cleanly on Ctrl-C or SIGTERM."""
from __future__ import annotations

import contextlib
import math
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Generic, TypeVar

import rclpy
from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from edr_ros.errors import EXIT_BAD_INPUT, InputError
from edr_ros.ros.base import BaseNode
from edr_ros.ros.network_watch import NetworkWatch
from edr_ros.ros.parameter_files import misspelt_sections, why_unreadable
from edr_ros.support.text import printable

try:  # EventsExecutor needs a quarter of the CPU for each message, but Humble does not have it
    from rclpy.experimental import EventsExecutor
    EVENT_DRIVEN = True
except ImportError:
    EVENT_DRIVEN = False

POLL_S = 0.1  # how soon a signal or the end of a node's work is noticed

_NodeT = TypeVar('_NodeT', bound=BaseNode)


class Session(Generic[_NodeT]):
    """A node and its executor."""

    def __init__(self, node: _NodeT, signals: list[int]) -> None:
        self.node = node
        self._signals = signals
        self._executor = EventsExecutor() if EVENT_DRIVEN else SingleThreadedExecutor()
        self._executor.add_node(node)

    @property
    def interrupted(self) -> bool:
        """Whether the process has been asked to stop."""
        return bool(self._signals)

    def spin(self, duration_s: float = POLL_S) -> None:
        """Run one of the node's callbacks, after waiting at most this long for one.

        It runs only one, because the event-driven executor would overrun a time limit for as long
        as messages keep coming.
        """
        self._executor.spin_once(duration_s)

    def spin_until(self, done: Callable[[], bool] = lambda: False,
                   timeout_s: float = math.inf) -> None:
        """Run the node until it finishes, the process is asked to stop, or `done` says so."""
        end_s = time.monotonic() + timeout_s
        with contextlib.suppress(ExternalShutdownException):
            while (rclpy.ok() and time.monotonic() < end_s
                   and not (self.interrupted or self.node.finished or done())):
                self.spin()

    def close(self) -> None:
        """Destroy the node."""
        self._executor.remove_node(self.node)
        self._executor.shutdown()
        self.node.wind_down()
        self.node.destroy_node()


@contextlib.contextmanager
def session(new_node: Callable[[], _NodeT],
            args: Sequence[str] | None = None) -> Iterator[Session[_NodeT]]:
    """ROS and one node, for the length of a `with` block.

    Signals only set a flag, so neither the first Ctrl-C nor a second one can cut a callback short.
    But while the node is being made, which may mean reading a long file, they raise
    KeyboardInterrupt.
    """
    args = list(sys.argv if args is None else args)
    signals: list[int] = []
    starting = False

    def note(received: int, _frame: object) -> None:
        signals.append(received)
        if starting and len(signals) == 1:
            raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, note)
    with contextlib.ExitStack() as stack:
        try:
            rclpy.init(args=args, signal_handler_options=SignalHandlerOptions.NO)
        except RuntimeError as error:
            raise InputError(why_unreadable(args) or f'ROS could not start: {error}') from None
        stack.callback(rclpy.try_shutdown)
        starting = True
        node = new_node()
        starting = False
        for warning in misspelt_sections(args, node.get_name()):
            node.complain(warning)
        yield stack.enter_context(contextlib.closing(Session(node, signals)))


def run(new_node: Callable[[], BaseNode]) -> int:
    """The `main` of a node's executable.

    DDS uses only the networks that were up when its process started, so a node that needs a later
    one starts anew. It keeps its process id, so whoever launched it sees no failure.
    """
    network = NetworkWatch()
    try:
        with session(new_node) as running:
            node = running.node
            running.spin_until(lambda: bool(network.new_addresses()) and node.needs_new_network())
            if rclpy.ok() and not (node.finished or running.interrupted):
                node.get_logger().info('starting anew, to join the network of '
                                       + ', '.join(sorted(network.new_addresses())))
                node.restart()
        if node.restart_with is not None and not running.interrupted:
            _start_anew(node.restart_with)
    except InputError as error:
        print(f'error: {printable(str(error))}', file=sys.stderr)
        return EXIT_BAD_INPUT
    except KeyboardInterrupt:
        pass
    return 0


def _start_anew(environment: Mapping[str, str]) -> None:
    """Replace this process. Any port or lock that DDS still holds must not pass to the new one."""
    sys.stdout.flush()
    with contextlib.suppress(OSError):
        for descriptor in map(int, os.listdir('/proc/self/fd')):
            with contextlib.suppress(OSError):
                os.set_inheritable(descriptor, descriptor <= sys.stderr.fileno())
    os.execve(sys.executable, [sys.executable, *sys.argv], {**os.environ, **environment})
