"""From a file's bytes to its lines, in whichever encoding it was saved."""
from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from edr_ros.errors import InputError
from edr_ros.recordings.limits import MAX_LINE_CHARACTERS
from edr_ros.recordings.opening import check_size, open_binary

_SNIFF_BYTES = 2**16
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = ((codecs.BOM_UTF32_LE, 'utf-32'), (codecs.BOM_UTF32_BE, 'utf-32'),
          (codecs.BOM_UTF16_LE, 'utf-16'), (codecs.BOM_UTF16_BE, 'utf-16'),
          (codecs.BOM_UTF8, 'utf-8-sig'))
_MIN_ZERO_SHARE = 0.8  # in UTF-16, digits and Latin letters have a zero in every second byte
_MAX_CONTROL_SHARE = 0.01
_CODE_PAGE_FALLBACK = 'edr_ros.cp1252'
_MAX_CELL_LINES = 20  # a quote that stays open for longer is a stray one
_OPEN_CELL = re.compile(r'(^|[,;\t|])"([^"]|"")*$')
_CONTROLS = bytes(set(range(32)) - set(b'\t\n\r\f\x1a\x1b'))


def find_encoding(head: bytes) -> str | None:
    """The encoding of a file that starts with these bytes, or None if it is not text."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for zeros, encoding in ((head[1::2], 'utf-16-le'), (head[::2], 'utf-16-be')):
        if zeros.count(0) > _MIN_ZERO_SHARE * len(zeros) and head.count(0) < 0.6 * len(head):
            return encoding
    filled = head.rstrip(b'\0')  # a logger that loses power leaves zeros at the end
    controls = len(filled) - len(filled.translate(None, _CONTROLS))
    if not filled or controls > _MAX_CONTROL_SHARE * len(filled):
        return None
    return 'utf-8'


def read_lines(path: Path) -> Iterator[str]:
    """Each line without its ending."""
    for lines in read_line_batches(path):
        yield from lines


def read_line_batches(path: Path) -> Iterator[list[str]]:
    """The lines, some thousands at a time."""
    total = 0
    unfinished = ''
    with _open_text(path) as file:
        while text := file.read(MAX_LINE_CHARACTERS // 4):
            total += len(text)
            check_size(total)
            *lines, unfinished = (unfinished + text.replace('\0', '')).split('\n')
            if len(lines[0] if lines else unfinished) > MAX_LINE_CHARACTERS:
                raise InputError(f'a line is longer than the limit of {MAX_LINE_CHARACTERS} '
                                 'characters. Save one sample to a line')
            yield _with_cells_joined(lines) if '"' in text else lines
    if unfinished:
        yield [unfinished]


def _with_cells_joined(lines: list[str]) -> list[str]:
    """Put a quoted cell of several lines on its first, and leave the others empty."""
    for first, line in enumerate(lines):
        if line.count('"') % 2 and _OPEN_CELL.search(line):
            following = enumerate(lines[first + 1:first + _MAX_CELL_LINES], first + 1)
            last = next((number for number, later in following if later.count('"') % 2), None)
            if last is not None and not _OPEN_CELL.search(lines[last]):
                lines[first:last + 1] = [' '.join(lines[first:last + 1]), *[''] * (last - first)]
    return lines


def _open_text(path: Path) -> IO[str]:
    with open_binary(path) as file:
        head = file.read(_SNIFF_BYTES)
    encoding = find_encoding(head) if head else 'utf-8'
    if encoding is None:
        raise InputError('this is not a recording in a known format: WFDB, EDF, MATLAB, NumPy, '
                         'delimited text or a bag')
    errors = _CODE_PAGE_FALLBACK if encoding.startswith('utf-8') else 'replace'
    return io.TextIOWrapper(open_binary(path), encoding=encoding, errors=errors)


def _as_code_page(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows' Western code page.

    Numbers are alike in all 8-bit code pages, so taking the wrong one can only misspell a name.
    """
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start:error.end].decode('cp1252', errors='replace'), error.end


codecs.register_error(_CODE_PAGE_FALLBACK, _as_code_page)
