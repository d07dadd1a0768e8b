"""Show the running nodes' casualties, most urgent first, until Ctrl-C.

Without a terminal, it prints a line for each change.
"""
from __future__ import annotations

import argparse
import os
import sys
import time
from collections.abc import Callable, Sequence

from edr_ros.cli.board_view import TerminalBoard
from edr_ros.cli.ros_options import add_namespace_argument, require_ros, ros_arguments

REDRAW_S = 0.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument('--gui', action='store_true', help='open the board in a window')
    add_namespace_argument(parser)


def run(args: argparse.Namespace) -> int:
    """Show the board."""
    require_ros('board')
    show('edr_ros triage board', args.gui, lambda: True, ros_arguments(args.namespace))
    return 0


def show(title: str, gui: bool, keep_open: Callable[[], bool], ros_args: Sequence[str],
         notes: Sequence[str] = ()) -> None:
    """Show the board until it is closed or interrupted, or `keep_open` says no."""
    if gui:
        from edr_ros.ros.rqt import standalone
        for note in notes:
            print(note, flush=True)
        standalone.show(title, keep_open, ros_args)
        return
    from edr_ros.ros.roster_node import RosterNode
    from edr_ros.ros.runner import session

    with (session(lambda: RosterNode(f'edr_board_{os.getpid()}', ()), ros_args) as running,
          TerminalBoard(title, sys.stdout, notes) as board):
        roster = running.node.roster
        running.node.every(REDRAW_S, lambda: board.show(
            [listing.state for listing in roster.listings(time.monotonic())], roster.about,
            roster.now_s(time.monotonic())))
        running.spin_until(lambda: not keep_open())
