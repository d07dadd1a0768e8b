"""Turn a recording or a scenario into a bag that `ros2 bag play` can play.

The bag holds the topics ecg and observations. ROS is not needed, and nothing is overwritten.
"""
from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from edr_ros.cli.ros_options import add_namespace_argument, checked_namespace
from edr_ros.cli.source_options import add_source_arguments, source_from, with_progress
from edr_ros.recordings.bags.bag_writer import DEFAULT_STORAGE, write_bag
from edr_ros.recordings.bags.paths import STORAGE_BY_SUFFIX
from edr_ros.support.text import printable

_EXIT_TERMINATED = 128 + signal.SIGTERM


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_source_arguments(parser)
    parser.add_argument('bag', metavar='BAG', type=Path,
                        help='the new bag: a folder, or one file if it ends in .mcap or .db3')
    parser.add_argument('--storage', choices=list(STORAGE_BY_SUFFIX.values()),
                        help=f'the format inside the bag (default: {DEFAULT_STORAGE})')
    add_namespace_argument(parser)


def run(args: argparse.Namespace) -> int:
    """Write the bag, and say what it holds."""
    namespace = checked_namespace(args.namespace)
    with _exit_on_terminate(), closing(with_progress(source_from(args))) as events:
        written = write_bag(events, args.bag, storage=args.storage, namespace=namespace)
    who = 'casualty' if written.casualty_count == 1 else 'casualties'
    print(f'Wrote {printable(str(args.bag))}: {written.duration_s:.0f} s, '
          f'{written.casualty_count} {who}, {written.message_count} messages')
    return 0


@contextmanager
def _exit_on_terminate() -> Iterator[None]:
    """Make `kill` unwind as Ctrl-C does, so that the unfinished bag is removed."""
    earlier = signal.signal(signal.SIGTERM, lambda *_: sys.exit(_EXIT_TERMINATED))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier)
