"""Run the nodes on a simulated scene or on a recording, and show the triage board.

The nodes are separate processes on a private ROS domain that stays on this machine.
"""
from __future__ import annotations

import argparse
import contextlib
import os
import signal
import sys
import tempfile
import time
from pathlib import Path

from edr_ros.cli import board
from edr_ros.cli.ros_options import require_ros
from edr_ros.cli.source_options import add_source_arguments, source_from
from edr_ros.errors import EXIT_INTERRUPTED, InputError
from edr_ros.monitor.breathing.methods import DEFAULT_METHOD, find_method
from edr_ros.recordings.source import is_scenario
from edr_ros.support.resources import resource_path
from edr_ros.support.text import printable
from edr_ros.triage.protocol import PROTOCOL_NAMES
from edr_ros.views.web import demo_address, qr
from edr_ros.views.web.addresses import is_local
from edr_ros.views.web.keys import read_keys

DEMO_S = 60.0  # the default speed plays anything in about this long
SLOWEST, FASTEST = 2.0, 200.0
GUI_SPEED = 1.0  # a window or a page shows the ECG itself, which is best in real time
EXIT_NODE_FAILED = 1
# Ctrl-C reaches the nodes too, and may find one that is just starting or ending.
NO_FAILURE = (None, 0, EXIT_INTERRUPTED, -signal.SIGINT)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_source_arguments(parser, optional=True)
    parser.add_argument('--speed', type=float, help='seconds of ECG in each second '
                        '(default: enough to take about a minute)')
    parser.add_argument('--method', default=DEFAULT_METHOD, help='the breathing method')
    parser.add_argument('--protocol', choices=PROTOCOL_NAMES, type=str.lower, default='start')
    parser.add_argument('--gui', action='store_true', help='open the board in a window')
    parser.add_argument('--web', action='store_true', help="also serve the responders' page")
    parser.add_argument('--host', default='127.0.0.1', metavar='ADDRESS',
                        help='for that page, such as 0.0.0.0 for a phone (default: %(default)s)')


def run(args: argparse.Namespace) -> int:
    """Play to the end, or until Ctrl-C. A window or a page stays open after the end."""
    require_ros('demo')
    from edr_ros.ros.launching.demo_plan import plan_private_demo
    from edr_ros.ros.processes import ChildProcess, planned_command, private_domain

    args.file = Path(args.file or resource_path('config/demo_scenario.yaml')).expanduser()
    duration_s = source_from(args).duration_s or DEMO_S  # a bad file is reported here, in full
    find_method(args.method)
    speed, stays = args.speed, args.gui or args.web
    if speed is None:
        speed = GUI_SPEED if stays else min(max(round(duration_s / DEMO_S), SLOWEST), FASTEST)
    if not 0.1 <= speed <= FASTEST:
        raise InputError(f'--speed must be from 0.1 to {FASTEST:g}, not {speed:g}')
    what = 'SIMULATED casualties' if is_scenario(args.file) else f'recording {args.file.name}'
    recording = {'channel': args.channel or '', 'casualty_id': args.casualty_id or '',
                 'sample_rate_hz': args.sample_rate or 0.0}

    with private_domain() as domain, contextlib.ExitStack() as stack:
        os.environ.update(domain)
        title = (f'edr_ros demo: {what}, at {speed:g}x speed '
                 f'(ROS_DOMAIN_ID={domain["ROS_DOMAIN_ID"]})')
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        # The demo has its own keys, so that a phone from a demo cannot report to a real incident.
        key_file = scratch / 'keys.json'
        web = {'host': args.host, 'title': what, 'key_file': str(key_file)}
        plan = plan_private_demo(args.file, float(speed), args.method, recording,
                                 web if args.web else None,
                                 {'protocol': args.protocol, 'journal': str(scratch / 'demo.db')})
        children = [
            stack.enter_context(contextlib.closing(ChildProcess(planned_command(node, scratch))))
            for node in plan.nodes]
        while args.web and children[-1].running and not key_file.exists():
            time.sleep(0.1)
        notes = []
        if keys := read_keys(key_file):
            stack.enter_context(demo_address.announced(keys.url))
            notes.append(f'Open {keys.link("report")}')
            if sys.stdout.isatty() and not is_local(keys.url):
                print(*qr.terminal_lines(qr.modules(keys.link('report'))), sep='\n')
                input('Scan that with the phone, and then press Enter.')
        board.show(title, args.gui, lambda: all(
            child.running or (stays and child is children[0] and not child.process.returncode)
            for child in children), ['--ros-args'], notes)
        failed = [child for child in children if child.process.poll() not in NO_FAILURE]
        for child in failed:
            lines = child.output().splitlines() or [f'exit code {child.process.returncode}']
            print('edr: a node failed:', *map(printable, lines), sep='\n', file=sys.stderr)
    return EXIT_NODE_FAILED if failed else 0
