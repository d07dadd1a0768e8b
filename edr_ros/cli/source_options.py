"""What the commands that read a file share: its flags, its notes and a progress bar."""
from __future__ import annotations

import argparse
import shutil
import sys
import time
from collections.abc import Generator

from edr_ros.monitor.chunk import CHUNK_S
from edr_ros.recordings import EventSource, open_source
from edr_ros.recordings.bags.typestore import Event
from edr_ros.support.text import printable

_REDRAW_S = 0.5  # also the wait before the first drawing, so that a short run shows no bar
_MAX_BAR_CELLS = 30
_ERASE_LINE = '\r\x1b[K'


def add_source_arguments(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    """Add the file argument, and the flags for what a recording may not state itself."""
    parser.add_argument('file', metavar='FILE', nargs='?' if optional else None,
                        help='a recording, a bag or a scenario')
    parser.add_argument('--sample-rate', type=float, metavar='HZ',
                        help='the sample rate, where the recording does not tell it')
    parser.add_argument('--channel', metavar='NAME',
                        help='the ECG channel, by its name or its number from 0')
    parser.add_argument('--casualty-id', metavar='ID',
                        help="the casualty's id (default: the recording's name)")


def source_from(args: argparse.Namespace, always_tell: bool = False,
                chunk_s: float = CHUNK_S) -> EventSource:
    """Open the file, and print its notes on standard error, with a recording's origin."""
    source = open_source(args.file, sample_rate_hz=args.sample_rate, channel=args.channel,
                         casualty_id=args.casualty_id, chunk_s=chunk_s)
    origin = [f'reading {source.origin}'] * (always_tell or source.is_recording)
    for note in (*origin, *source.notes):
        print(f'edr: {printable(note)}', file=sys.stderr)
    return source


def with_progress(source: EventSource) -> Generator[Event, None, None]:
    """The source's events, with a progress bar if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield from source.events()
        return
    drawn_at = time.monotonic()
    try:
        for event in source.events():
            if time.monotonic() - drawn_at >= _REDRAW_S:
                drawn_at = time.monotonic()
                _draw(_bar(event.time_s, source.duration_s))
            yield event
    finally:
        _draw('')


def _bar(done_s: float, duration_s: float | None) -> str:
    minutes = f'{done_s / 60:.0f} min of ECG'
    if not duration_s:
        return minutes
    share = min(1.0, max(0.0, done_s / duration_s))
    return f'[{"#" * round(share * _MAX_BAR_CELLS):{_MAX_BAR_CELLS}}] {share:4.0%}  {minutes}'


def _draw(text: str) -> None:
    """Draw on the last line, and leave the cursor at its start for whatever is printed next."""
    sys.stderr.write(f'{_ERASE_LINE}{text[:shutil.get_terminal_size().columns - 1]}\r')
    sys.stderr.flush()
