"""How many casualties the real nodes hold: CPU, memory, lost messages and delay.

    scripts/ros-env python benchmarks/scale.py 30 100 300 1000
    scripts/ros-env python benchmarks/scale.py 30 --speed 20 --duration 600    # a soak run

This process is the load. A triage_node with a journal runs too, and /diagnostics is heard. The
patches have been switched on at different moments, so their readings fall due in turn. With
--together they all fall due at once, which is the worst case.
"""
from __future__ import annotations

import argparse
import contextlib
import os
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.serialization import deserialize_message

from edr_ros.monitor.chunk import CHUNK_S
from edr_ros.monitor.reading import STEP_S
from edr_ros.msg import BreathingRate, Ecg
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.processes import ChildProcess, node_command, private_domain
from edr_ros.ros.runner import Session, session
from edr_ros.sensors.simulation import Body, Scenario, Subject, play
from edr_ros.wire.arrays import float32_array
from edr_ros.wire.stamps import fill_stamp, seconds_from

RATE_HZ = 250.0
BODIES, LOOP_S = 10, 120  # simulated once, then shared among the casualties and repeated
WARM_UP_S = 40.0  # of ECG, after which every window is full
DRAIN_S = 5.0


@dataclass(frozen=True)
class Usage:
    """What some processes have used so far."""

    wall_s: float
    cpu_s: float
    memory_mb: float

    @classmethod
    def of(cls, children: list[ChildProcess]) -> Usage:
        """Read it from /proc."""
        ticks = pages = 0
        for child in children:
            fields = Path(f'/proc/{child.process.pid}/stat').read_text().rpartition(')')[2].split()
            ticks, pages = ticks + int(fields[11]) + int(fields[12]), pages + int(fields[21])
        return cls(time.monotonic(), ticks / os.sysconf('SC_CLK_TCK'),
                   pages * os.sysconf('SC_PAGE_SIZE') / 1e6)

    def cores_since(self, before: Usage) -> float:
        """The mean number of cores in use."""
        return (self.cpu_s - before.cpu_s) / (self.wall_s - before.wall_s)


class Load(BaseNode):
    """Publishes the patches, and times the readings."""

    def __init__(self, casualties: int, speed: float, duration_s: float, together: bool) -> None:
        super().__init__('load', ())
        self.sent = 0
        self.delays_s: list[float] = []
        self.started_s = 0.0
        self.total = casualties * round(duration_s * speed / CHUNK_S)
        self._speed = speed
        self._phases = 1 if together else round(STEP_S / CHUNK_S)
        self._messages = [Ecg(casualty_id=f'c{index}', sample_rate_hz=RATE_HZ)
                          for index in range(casualties)]
        self._loops = [[float32_array(chunk.millivolts) for chunk in play(Scenario(
            LOOP_S, (Subject('a', Body(12 + 3 * index, 70 + 7 * index)),), seed=index))]
            for index in range(BODIES)]
        self.reports: list[bytes] = []
        self.publisher = self.create_publisher(Ecg, topics.ECG, topics.best_effort())
        self.create_subscription(BreathingRate, topics.BREATHING_RATE, self._time_reading,
                                 topics.reliable())
        self.create_subscription(DiagnosticArray, topics.DIAGNOSTICS, self._keep, 10, raw=True)

    def start(self) -> None:
        """Begin to publish."""
        self.started_s = time.time()
        self.every(0.01, self._publish)

    def ecg_s(self) -> float:
        """How much ECG each patch has taken."""
        return (time.time() - self.started_s) * self._speed

    def received(self) -> int:
        """The messages that the monitors say they have taken."""
        counts = {status.name: int(pair.value) for raw in self.reports
                  for status in deserialize_message(raw, DiagnosticArray).status
                  if status.name.endswith(': monitor')
                  for pair in status.values if pair.key == 'Messages'}
        return sum(counts.values())

    def _publish(self) -> None:
        due = min(self.total, int(self.ecg_s() / CHUNK_S) * len(self._messages))
        while self.sent < due:
            number, index = divmod(self.sent, len(self._messages))
            message, loop = self._messages[index], self._loops[index % BODIES]
            fill_stamp(message.header.stamp, self.started_s + number * CHUNK_S)
            message.first_sample = round((number + index % self._phases) * CHUNK_S * RATE_HZ)
            message.millivolts = loop[number % len(loop)]
            self.publisher.publish(message)
            self.sent += 1

    def _time_reading(self, message: BreathingRate) -> None:
        taken_s = seconds_from(message.header.stamp) - self.started_s
        self.delays_s.append((self.ecg_s() - taken_s) / self._speed)

    def _keep(self, raw: bytes) -> None:
        self.reports = [*self.reports[-8:], raw]


def spin_for(running: Session[Load], duration_s: float) -> None:
    """Spin for a time on the wall clock."""
    end_s = time.monotonic() + duration_s
    running.spin_until(lambda: time.monotonic() > end_s)


def measure(casualties: int, args: argparse.Namespace) -> str:
    """One row of the table."""
    with contextlib.ExitStack() as stack:
        os.environ.update(stack.enter_context(private_domain()))
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        commands = [node_command('triage_node', {'journal': f'{folder}/incident.db'})] + [
            node_command('monitor_node', {'shard_count': args.shards, 'shard_index': index,
                                          'max_casualties': 100_000}, ['-r', f'__node:=m{index}'])
            for index in range(args.shards)]
        triage, *monitors = [stack.enter_context(contextlib.closing(ChildProcess(command)))
                             for command in commands]
        running = stack.enter_context(session(
            lambda: Load(casualties, args.speed, args.duration, args.together), []))
        load = running.node
        running.spin_until(lambda: load.publisher.get_subscription_count() == args.shards)
        spin_for(running, 3)
        load.start()
        running.spin_until(lambda: load.ecg_s() > max(WARM_UP_S, args.duration * args.speed / 10))
        before, triage_before = Usage.of(monitors), Usage.of([triage])
        running.spin_until(lambda: load.sent == load.total)
        after, triage_after = Usage.of(monitors), Usage.of([triage])
        spin_for(running, DRAIN_S)
        expected = casualties * round(args.duration * args.speed / STEP_S)
        return (f'{casualties:10}  {after.cores_since(before):13.2f}  '
                f'{triage_after.cores_since(triage_before):12.2f}  '
                f'{load.sent - load.received():8}  {expected - len(load.delays_s):13}  '
                f'{np.percentile(load.delays_s, 99):11.2f}  '
                f'{before.memory_mb:6.0f} to {after.memory_mb:<4.0f}  '
                f'{triage_before.memory_mb:4.0f} to {triage_after.memory_mb:.0f}')


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument('casualties', type=int, nargs='+')
    parser.add_argument('--duration', type=float, default=80.0, help='seconds on the wall clock')
    parser.add_argument('--speed', type=float, default=1.0)
    parser.add_argument('--shards', type=int, default=1)
    parser.add_argument('--together', action='store_true')
    args = parser.parse_args()
    if args.duration * args.speed < WARM_UP_S + STEP_S:
        parser.error(f'play at least {WARM_UP_S + STEP_S:g} s of ECG')
    if args.duration * args.speed % STEP_S:
        parser.error(f'play a multiple of {STEP_S:g} s of ECG')
    print('casualties  monitor_cores  triage_cores  lost_ecg  lost_readings  p99_delay_s  '
          '    monitor_mb    triage_mb')
    for casualties in args.casualties:
        print(measure(casualties, args), flush=True)


if __name__ == '__main__':
    main()
