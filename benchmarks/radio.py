"""What crosses the radio between two robots and a command post: python -m benchmarks.radio

Each robot has its own casualties, and the post has triage and a board. `shared` has one `ecg`
topic for all. `named` has the topics that the launch argument `robot` gives, and drivers that
do not announce themselves beyond their robot. `standby` adds each robot's copy of the record,
as the launch does. Needs root.
"""
from __future__ import annotations

import argparse
import contextlib
import json
import os
import tempfile
import time
from pathlib import Path

from benchmarks import network
from edr_ros.ros.processes import ChildProcess, node_command, private_domain

ROBOTS = ('one', 'two')
HOSTS = ('post', *ROBOTS)
SETTLE_S = 25.0  # discovery is over, and every casualty has a rate


def measure(named: bool, standby: bool, casualties: int,
            duration_s: float) -> tuple[float, float]:
    """The bytes a second on the air, and the cores that one monitor takes."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(network.joined(HOSTS))
        environment = {**stack.enter_context(private_domain()), **network.ENVIRONMENT}
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def start(host: str, command: list[str], **more: str) -> ChildProcess:
            return stack.enter_context(contextlib.closing(
                ChildProcess([*network.on(host), *command], {**environment, **more})))

        start('post', node_command('triage_node', {'journal': str(folder / 'incident.db')}))
        board = start('post', ['edr', 'board'])
        for robot in ROBOTS:
            scene = folder / f'{robot}.yaml'
            scene.write_text(json.dumps({'duration_s': 3600, 'casualties': [
                {'id': f'{robot}{number}'} for number in range(casualties)]}))
            own = ['-r', f'ecg:={robot}/ecg'] if named else []
            monitor = start(robot, node_command('monitor_node', {},
                                                ['-r', f'__node:=monitor_{robot}', *own]))
            if standby:
                start(robot, node_command(
                    'triage_node', {'standby': True, 'robot': robot,
                                    'journal': str(folder / f'{robot}.db')},
                    ['-r', f'__node:=standby_{robot}', *own]))
            # As a driver would, it hears nothing of triage.
            kept_home = {'ROS_AUTOMATIC_DISCOVERY_RANGE': 'LOCALHOST'} if named else {}
            start(robot, node_command('simulator_node', {'scenario': str(scene)},
                                      ['-r', 'triage:=unheard', *own]), **kept_home)
        time.sleep(SETTLE_S)
        before = sum(map(network.sent_bytes, HOSTS)), _cpu_s(monitor)
        time.sleep(duration_s)
        after = sum(map(network.sent_bytes, HOSTS)), _cpu_s(monitor)
        if not all(f'{robot}{casualties - 1} ' in board.output() for robot in ROBOTS):
            raise SystemExit('the post has not heard every casualty')
    return (after[0] - before[0]) / duration_s, (after[1] - before[1]) / duration_s


def _cpu_s(child: ChildProcess) -> float:
    fields = Path(f'/proc/{child.process.pid}/stat').read_text().rpartition(')')[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf('SC_CLK_TCK')


def main() -> None:
    """Print a line for each set-up and size."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('casualties', nargs='*', type=int, default=[5, 25], help='on each robot')
    parser.add_argument('--set-ups', nargs='+', choices=('shared', 'named', 'standby'),
                        default=('shared', 'named', 'standby'))
    parser.add_argument('--duration', type=float, default=30.0, metavar='SECONDS')
    args = parser.parse_args()
    for count in args.casualties:
        for name in args.set_ups:
            total, cores = measure(name != 'shared', name == 'standby', count, args.duration)
            print(f'{name}, {count} on each robot: {total:.0f} bytes a second, '
                  f'{total / (count * len(ROBOTS)):.0f} for each casualty; a monitor takes '
                  f'{cores:.3f} of a core', flush=True)


if __name__ == '__main__':
    main()
