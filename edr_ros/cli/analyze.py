"""Give the readings and triage colours of a recording, a bag or a scenario.

They are the same as the nodes would give live. ROS is not needed.
"""
from __future__ import annotations

import argparse
import contextlib
import csv
import json
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from edr_ros import pipeline
from edr_ros.beats.detectors import DETECTORS
from edr_ros.cli.input_statistics import InputStatistics
from edr_ros.cli.source_options import add_source_arguments, source_from, with_progress
from edr_ros.errors import InputError
from edr_ros.monitor.breathing.estimator import PUBLISHED_SUFFIX
from edr_ros.monitor.breathing.methods import DEFAULT_METHOD, METHODS
from edr_ros.monitor.chunk import CHUNK_S
from edr_ros.monitor.reading import STEP_S, range_words
from edr_ros.monitor.status import Status
from edr_ros.pipeline import Row
from edr_ros.recordings.source import is_scenario
from edr_ros.support.text import cell, printable, spreadsheet_safe
from edr_ros.triage.protocol import PROTOCOL_NAMES
from edr_ros.triage.settings import TriageSettings
from edr_ros.views.legend import attention_mark

COLUMNS = ('time_s', 'casualty_id', 'breaths_per_minute', 'beats_per_minute', 'status', 'colour',
           'confidence', 'provisional', 'needs_attention', 'reason', 'heart_events', 'activity',
           'posture', 'chest', 'steps_per_minute', 'as_published', 'attention',
           'lowest_breaths_per_minute', 'highest_breaths_per_minute')
_DECIMALS = 3
# Long chunks give the same readings for less work. They stay shorter than the step between
# readings, so that each reading's trace can still be fetched.
_LONG_CHUNK_S = 4.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    # Optional, since in `--plot FILE` argparse gives FILE to --plot.
    add_source_arguments(parser, optional=True)
    parser.add_argument('--method', default=DEFAULT_METHOD, metavar='NAME',
                        help=f'the breathing method: {", ".join(METHODS)} (default: %(default)s). '
                        f"After a paper's, {PUBLISHED_SUFFIX} runs it with no guard.")
    parser.add_argument('--detector', metavar='NAME',
                        help=f"the R-peak detector: {', '.join(DETECTORS)} "
                        "(default: the method's own)")
    parser.add_argument('--protocol', choices=PROTOCOL_NAMES, type=str.lower, default='start',
                        help="START with JumpSTART, or the NHS's MITT (default: %(default)s)")
    parser.add_argument('--child', action='store_true',
                        help='they are children, so that JumpSTART applies in place of START')
    parser.add_argument('--format', choices=list(_WRITERS), default='table',
                        help='how to print the rows (default: %(default)s)')
    parser.add_argument('--plot', metavar='PICTURE', nargs='?', const='',
                        help="also draw a report (default: the file's name with -report.png)")


def run(args: argparse.Namespace) -> int:
    """Print a row for each 5 s of each casualty's ECG."""
    if args.file is None:
        args.file, args.plot = args.plot, ''
    if not args.file:
        raise InputError('name the file to analyze')
    report = None
    if args.plot is not None:
        from edr_ros.views.reports.plot import PlotReport
        picture = args.plot or f'{Path(args.file).stem}-report.png'
        report = PlotReport(picture)
    write: Callable[[Row], None] | None = None
    warmed_up = False
    # A scenario's findings are delivered between its chunks, so it keeps the live chunk length.
    chunk_s = CHUNK_S if is_scenario(args.file) else _LONG_CHUNK_S
    source, statistics = source_from(args, always_tell=True, chunk_s=chunk_s), InputStatistics()
    with contextlib.closing(with_progress(source)) as events:
        for row in pipeline.analyze(statistics.counted(events), args.method, child=args.child,
                                    detector=args.detector,
                                    settings=TriageSettings(protocol=args.protocol)):
            statistics.add(row)
            write = write or _WRITERS[args.format](row)
            write(row)
            warmed_up |= row.reading.status is not Status.WARMING_UP
            if report:
                report.add(row)
    sys.stdout.flush()
    print(f'edr: {statistics.summary(source.left_out)}', file=sys.stderr)
    if source.is_recording and (doubt := statistics.doubt()):
        print(f'edr: warning: at this sample rate {doubt}. Unless the person was like that, the '
              'rate or the channel is wrong, and so is every reading', file=sys.stderr)
    if write is None:
        raise InputError(f'{args.file} is too short for an answer: under {STEP_S:g} s of ECG')
    if not warmed_up:
        print(f'edr: {printable(str(args.file))} is too short for an answer: it ends while '
              f'{args.method} is still collecting its first window', file=sys.stderr)
    if report:
        report.save()
        print(f'edr: drew {printable(picture)}', file=sys.stderr)
    return 0


def _values(row: Row) -> dict[str, Any]:
    """The row by column, with None for what is withheld."""
    reading, assessment, motion = row.reading, row.assessment, row.reading.motion
    values = (row.time_s, row.casualty_id, reading.breaths_per_minute, reading.beats_per_minute,
              str(reading.status), str(assessment.colour), reading.confidence,
              assessment.provisional, assessment.needs_attention, assessment.reason,
              list(map(str, reading.heart_events)),
              *(str(each) if each else None for each in (motion.activity, motion.posture,
                                                         motion.chest)),
              motion.steps_per_minute, reading.as_published,
              str(assessment.attention) if assessment.attention else None,
              *(reading.range_per_minute or (None, None)))
    return {name: (round(value, _DECIMALS) if math.isfinite(value) else None)
            if isinstance(value, float) else value
            for name, value in zip(COLUMNS, values, strict=True)}


def _table_writer(first: Row) -> Callable[[Row], None]:
    id_width = max(len('casualty'), len(printable(first.casualty_id)))
    print(f'{"time_s":>7}  {"casualty":<{id_width}}   breaths  beats  conf.  {"status":<12}  '
          f'{"colour":<9}  reason [heart events]')

    def write(row: Row) -> None:
        reading, assessment = row.reading, row.assessment
        confidence = reading.confidence if reading.status is Status.OK else math.nan
        bounds = reading.inexact_per_minute
        breaths = range_words(bounds) if bounds else cell(reading.breaths_per_minute, 1)
        colour = f'{assessment.colour}{attention_mark(assessment)}'
        events = f' [{" ".join(reading.heart_events)}]' if reading.heart_events else ''
        moved = f' ({reading.motion.words})' if reading.motion.words else ''
        marked = ' (as published)' if reading.as_published else ''
        print(f'{row.time_s:7.0f}  {printable(row.casualty_id):<{id_width}}  '
              f'{breaths:>8}  {cell(reading.beats_per_minute):>5}  '
              f'{cell(confidence, 2):>5}  {reading.status:<12}  {colour:<9}  '
              f'{assessment.reason}{events}{moved}{marked}')
    return write


def _csv_writer(_first: Row) -> Callable[[Row], None]:
    writer = csv.writer(sys.stdout, lineterminator='\n')
    writer.writerow(COLUMNS)

    def write(row: Row) -> None:
        values = _values(row) | {'heart_events': ' '.join(row.reading.heart_events)}
        writer.writerow(spreadsheet_safe(value) if isinstance(value, str) else value
                        for value in values.values())
    return write


def _jsonl_writer(_first: Row) -> Callable[[Row], None]:
    return lambda row: print(json.dumps(_values(row)))


_WRITERS = {'table': _table_writer, 'csv': _csv_writer, 'jsonl': _jsonl_writer}
