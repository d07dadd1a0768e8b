"""Make a sheet of QR labels, each of which opens a casualty's page on a phone.

Open the file in a browser to print it. The labels hold no key.
Example: edr tags A1..A40 B7 --url http://10.0.0.5:8080
"""
from __future__ import annotations

import argparse
import re
import sys
from pathlib import Path

from edr_ros.errors import InputError
from edr_ros.support.text import MAX_ID_LENGTH, printable
from edr_ros.views.web.addresses import checked_url, is_local
from edr_ros.views.web.demo_address import running_demo_url
from edr_ros.views.web.keys import key_path, read_keys
from edr_ros.views.web.tag_sheet import sheet

MAX_TAGS = 2000
_RANGE = re.compile(r'(.*?)(\d{1,9})\.\.\1(\d{1,9})', re.ASCII)
_NAMED = re.compile(r'[A-Za-z0-9]+\s*=\s*(.*)')  # SERIAL=CASUALTY


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument('ids', nargs='+', metavar='ID',
                        help="casualties' ids, a range like A1..A40, or sensors' serials with "
                        'commas between, as for sensors:=')
    parser.add_argument('--url', help='the address of web_node as phones see it '
                        '(default: that of a running demo, or else of its last run here)')
    parser.add_argument('--output', default='tags.html', metavar='FILE',
                        help='the sheet, or - for standard output (default: %(default)s)')


def run(args: argparse.Namespace) -> int:
    """Write the sheet."""
    casualty_ids = [each for word in args.ids for entry in _entries(word)
                    for each in _expanded(entry)]
    if not casualty_ids:
        raise InputError('give at least one id')
    if len(casualty_ids) > MAX_TAGS:
        raise InputError(f'at most {MAX_TAGS} tags go on one sheet')
    url = checked_url(args.url or _usual_url())
    if is_local(url):
        print(f'edr: a phone cannot open {printable(url)}: pass --url', file=sys.stderr)
    page = sheet(url, casualty_ids)
    if args.output == '-':
        print(page, end='')
        return 0
    try:
        with Path(args.output).open('x', encoding='utf-8') as file:
            file.write(page)
    except OSError as error:
        raise InputError(f'cannot write {args.output}: {error.strerror}') from None
    print(printable(f'Wrote {len(casualty_ids)} tags for {url} to {args.output}.'))
    return 0


def _usual_url() -> str:
    if url := running_demo_url():
        print('edr: these tags are for the demo that is running, and end with it', file=sys.stderr)
        return url
    stored = read_keys(key_path())
    if not (stored and stored.url):
        raise InputError('pass --url: web_node has not run here, so its address is unknown')
    return stored.url


def _entries(word: str) -> list[str]:
    """The ids in a list such as `A1B2C3D4, 2103=bed 4`, under which the readings arrive."""
    if ',' not in word and not _NAMED.fullmatch(word):
        return [word]
    ids = []
    for entry in filter(None, map(str.strip, word.split(','))):
        if re.fullmatch(r'[A-Za-z0-9]*[*?][A-Za-z0-9*?]*', entry):
            raise InputError(f'{entry} may match many sensors: give each serial, which edr scan '
                             'lists')
        found = _NAMED.fullmatch(entry)
        ids.append(found[1] if found else entry)
    return ids


def _expanded(word: str) -> list[str]:
    word = word.encode(errors='replace').decode()
    if not 0 < len(word) <= MAX_ID_LENGTH:
        raise InputError(f'an id must have from 1 to {MAX_ID_LENGTH} characters')
    if not (found := _RANGE.fullmatch(word)):
        return [word]
    prefix, first, last = found.groups()
    if not 0 <= int(last) - int(first) < MAX_TAGS:
        raise InputError(f'the range {word} must rise, over at most {MAX_TAGS} ids')
    return [f'{prefix}{number:0{len(first)}}' for number in range(int(first), int(last) + 1)]
