"""How responsive the triage board stays with many casualties.

    scripts/ros-env python benchmarks/board.py [--casualties 200] [--seconds 30]

The real simulator, monitor and triage nodes run in other processes, at 250 Hz in 0.2 s messages.
The board is drawn offscreen, and another casualty is selected every few seconds. A stall is the
work that Qt's thread does between two chances to answer the user.
"""
from __future__ import annotations

import argparse
import contextlib
import itertools
import os
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml

from edr_ros.ros.processes import ChildProcess, node_command, private_domain
from edr_ros.ros.rqt.board_widget import TriageBoard
from edr_ros.ros.rqt.node import BoardNode
from edr_ros.ros.rqt.qt import QtCore, QtWidgets
from edr_ros.ros.runner import session

PROBE_MS = 5
SELECT_S = 3.0
START_S = 120.0  # the longest wait for every casualty to appear


def scene(casualties: int, duration_s: float) -> str:
    """A scenario in which some casualties are red."""
    return yaml.safe_dump({'duration_s': duration_s, 'casualties': [
        {'id': f'P{index:03}', 'breaths_per_minute': 12 + index % 25,
         'beats_per_minute': 85 + index % 40} for index in range(casualties)]})


def run_for(duration_s: float) -> None:
    """Run Qt's event loop."""
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(round(1000 * duration_s), loop.quit)
    loop.exec()


def measure(board: TriageBoard, duration_s: float, select: bool) -> str:
    """One line of results."""
    probes: list[tuple[float, float]] = []
    timer = QtCore.QTimer()
    timer.timeout.connect(lambda: probes.append((time.monotonic(), time.thread_time())))
    timer.start(PROBE_MS)
    started_s, cpu_s, ecg_ages_s = time.monotonic(), time.process_time(), []
    for casualty_id in itertools.cycle(board.table.ids()):
        if time.monotonic() - started_s >= duration_s:
            break
        board.select(casualty_id if select else None)
        run_for(SELECT_S)
        ecg_ages_s.append(time.monotonic() - board.node.sweep.heard_wall_s)
    timer.stop()
    share = (time.process_time() - cpu_s) / (time.monotonic() - started_s)
    wall_ms, work_ms = 1000 * np.diff(probes, axis=0).T
    line = (f'CPU {100 * share:.0f} % of a core; stall {np.percentile(work_ms, 99):.0f} ms at the '
            f'99th percentile, {work_ms.max():.0f} ms at worst '
            f'({wall_ms.max():.0f} ms by the wall clock)')
    return line + (f'; newest ECG at most {max(ecg_ages_s):.1f} s old' if select else '')


def main() -> None:
    """Start the load, and measure the board with nobody and then somebody selected."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument('--casualties', type=int, default=200)
    parser.add_argument('--seconds', type=float, default=30.0, help='for each of the two cases')
    args = parser.parse_args()
    os.environ.setdefault('QT_QPA_PLATFORM', 'offscreen')
    _application = QtWidgets.QApplication([])
    with contextlib.ExitStack() as stack:
        os.environ.update(stack.enter_context(private_domain()))
        scenario = Path(stack.enter_context(tempfile.TemporaryDirectory()), 'scene.yaml')
        scenario.write_text(scene(args.casualties, 2 * args.seconds + START_S))
        for command in (node_command('triage_node'), node_command('monitor_node'),
                        node_command('simulator_node', {'scenario': str(scenario)})):
            stack.enter_context(contextlib.closing(ChildProcess(command)))
        board = TriageBoard(stack.enter_context(session(BoardNode, [])), 'benchmark')
        stack.callback(board.stop)
        board.show()
        deadline_s = time.monotonic() + START_S
        while len(board.table.ids()) < args.casualties:
            if time.monotonic() > deadline_s:
                raise SystemExit(f'only {len(board.table.ids())} casualties appeared')
            run_for(1.0)
        print(f'{args.casualties} casualties, Qt {QtCore.qVersion()}')
        print('list only:   ', measure(board, args.seconds, select=False))
        print('one selected:', measure(board, args.seconds, select=True))


if __name__ == '__main__':
    main()
