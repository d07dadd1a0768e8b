"""Turn an incident's journal into a handover list, a timeline, a review or a FHIR bundle.

It gives the colours that triage_node gives, and works while the journal is being written. Times
are in this machine's zone, with their offset from UTC.
"""
from __future__ import annotations

import argparse
import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from edr_ros.errors import InputError
from edr_ros.support.text import printable
from edr_ros.triage.incident.catalogue import Catalogue
from edr_ros.triage.incident.histories import Report, report_of
from edr_ros.views.reports import fhir, pages, review, sheets

_OWNER_ONLY = 0o600  # this is health data
_FHIR = ('fhir', 'fhir-transaction')


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument('journal', metavar='JOURNAL', type=Path,
                        help="an incident's name, or the journal file that triage_node keeps")
    parser.add_argument('--journal-dir', type=Path, metavar='FOLDER',
                        help='where to look for that name (default: edr_ros in ROS_HOME)')
    parser.add_argument('--format', choices=('text', 'html', 'csv', *_FHIR), default='text',
                        help='text to read (the default), a page to print with the review and '
                             'the cards, CSV for a spreadsheet, or a FHIR R4 bundle for a '
                             'hospital: to keep, or to post to its server')
    parser.add_argument('--part', choices=('handover', 'timeline'),
                        help='only this part (default: both as text, the handover list as CSV)')
    parser.add_argument('--casualty-id', action='append', default=[], metavar='ID',
                        help='only this casualty; repeat it for several')
    parser.add_argument('--output', type=Path, metavar='FILE',
                        help='write a new file that only you can read, instead of printing')


def run(args: argparse.Namespace) -> int:
    """Print or write the report."""
    if args.part and args.format in _FHIR:
        raise InputError('--part is for text, HTML and CSV: a FHIR bundle holds everything')
    report = report_of(_journal(args), args.casualty_id)
    if args.output is None:
        _write(report, args, sys.stdout)
        return 0
    # Without a byte-order mark, Excel reads UTF-8 as the system's own encoding.
    encoding = 'utf-8-sig' if args.format == 'csv' else 'utf-8'
    with _new_private_file(args.output.expanduser(), encoding) as file:
        _write(report, args, file)
    count = len(report.histories)
    print(f'Wrote {printable(str(args.output))}: {count} casualt{"y" if count == 1 else "ies"}')
    return 0


def _journal(args: argparse.Namespace) -> Path:
    """The journal's path: a file of that name if there is one, or else the named incident's.

    A folder does not count, since a bag's folder often has the incident's name.
    """
    path: Path = args.journal.expanduser()
    if path.is_file() or len(path.parts) != 1:
        return path
    return Catalogue.at(args.journal_dir).find(path.name)


def _write(report: Report, args: argparse.Namespace, file: TextIO) -> None:
    now_s = time.time()
    if args.format == 'text':
        lines = list(pages.heading_lines(report, now_s))
        if args.part != 'timeline':
            lines += pages.handover_lines(report, now_s)
        if args.part != 'handover':
            lines += pages.timeline_lines(report)
        file.writelines(f'{line}\n' for line in lines)
    elif args.format == 'html':
        part = args.part or ('handover' if args.casualty_id else None)
        file.write(review.page(report, now_s, part).encode('ascii', 'xmlcharrefreplace').decode())
    elif args.format in _FHIR:
        bundle = fhir.bundle(report, now_s, transaction=args.format == 'fhir-transaction')
        json.dump(bundle, file, indent=2, allow_nan=False)
        file.write('\n')
    elif args.part == 'timeline':
        sheets.write_timeline(report, file)
    else:
        sheets.write_handover(report, now_s, file)


@contextmanager
def _new_private_file(path: Path, encoding: str) -> Iterator[TextIO]:
    """Create a file that only its owner can read, and never overwrite one.

    It is removed if writing fails, because half a list would mislead.
    """
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, _OWNER_ONLY)
        try:
            with open(descriptor, 'w', encoding=encoding, newline='') as file:
                yield file
        except BaseException:
            path.unlink()
            raise
    except FileExistsError:
        raise InputError(f'{path} exists, and nothing is overwritten: choose a new name') from None
    except OSError as error:
        raise InputError(f'cannot write {path}: {error.strerror}') from None
