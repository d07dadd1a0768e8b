"""The rows of a text file's table, as numbers."""
from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.errors import InputError
from edr_ros.recordings.clock import SURVEY_ROWS
from edr_ros.recordings.contents import LeftOut
from edr_ros.recordings.text.cells import BadCell, Spelling, find_spelling, is_missing, is_value
from edr_ros.recordings.text.layout import HEAD_LINES, find_layout, is_filler, split
from edr_ros.recordings.text.lines import read_line_batches, read_lines
from edr_ros.recordings.text.preamble import settings

_VALUE_STARTS = frozenset('-0123456789')
_BATCH_CELLS = 2**19  # bounds the memory of a wide table
_MAX_FOOTER_ROWS = 20  # totals, a signature, or a last row that was cut short

_Batch = tuple[Sequence[int], list[str]]  # line numbers from 1, and the lines


@dataclass(frozen=True)
class FileScan:
    """What one quick pass over the whole file shows."""

    rows: int  # an estimate
    last_lines: list[str]
    # The header lines of each block after the first, by the line of its first row.
    headers: dict[int, list[str]]


class TextTable:
    """A table whose layout and spelling are known from its first rows."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.left_out = LeftOut()
        self.layout = find_layout(list(itertools.islice(read_lines(path), HEAD_LINES)))
        self._headings = {line.strip() for line in self.layout.preamble}
        self.first_numbers, first_lines = next(self._batches())
        self._first_rows = split(first_lines, self.layout.delimiter)
        self._spellings: dict[int, Spelling] = {}
        self._first_values: dict[int, FloatArray] = {}

    def first_cells(self, column: int) -> list[str]:
        """A column's cells in the first rows."""
        return _cells(self._first_rows, column)

    def first_values(self, column: int) -> FloatArray:
        """A column's values in the first rows."""
        if column not in self._first_values:
            (self._first_values[column],) = self._parse(self.first_numbers, self._first_rows,
                                                        [column])
        return self._first_values[column]

    def last_value(self, scan: FileScan, column: int) -> float:
        """A column's value in the last whole row, or NaN."""
        lines = scan.last_lines[:self._footer_start(scan.last_lines)][-1:]
        cells = _cells(split(lines, self.layout.delimiter), column)
        try:
            values = self.spelling(column).parse(cells)
        except BadCell:
            return math.nan
        return float(values[0]) if lines else math.nan

    def spelling(self, column: int) -> Spelling:
        """How a column writes its values."""
        if column not in self._spellings:
            self._spellings[column] = find_spelling(self.first_cells(column))
        return self._spellings[column]

    def expect_whole_numbers(self, column: int) -> None:
        """Read a column as counts, in which a mark can only group thousands."""
        self._spellings[column] = find_spelling(self.first_cells(column), whole=True)

    def scan(self) -> FileScan:
        """Read to the end, which also finds a damaged gzip file."""
        done = empty = 0
        last: list[str] = []
        headers: dict[int, list[str]] = {}
        has_blocks = bool(settings(self.layout.preamble))
        for lines in read_line_batches(self._path):
            for number, line in enumerate(lines if has_blocks else (), done + 1):
                if line[:1] not in _VALUE_STARTS and settings([line]):
                    headers[number + 1] = [*headers.pop(number, []), line]
            done, empty = done + len(lines), empty + lines.count('')
            last = [line for line in (last + lines)[-2 * _MAX_FOOTER_ROWS:] if not is_filler(line)]
        return FileScan(done - empty - sum(map(bool, self.layout.preamble)), last,
                        {number: header for number, header in headers.items()
                         if number > self.layout.first_line + 1})

    def read(self, columns: Sequence[int]) -> Iterator[tuple[Sequence[int], list[FloatArray]]]:
        """The line numbers and the values of some columns, a batch at a time."""
        for numbers, lines in self._batches():
            yield numbers, (self._parse_plain(lines, columns)
                            or self._parse(numbers, split(lines, self.layout.delimiter), columns))

    def _parse_plain(self, lines: list[str], columns: Sequence[int]) -> list[FloatArray] | None:
        """The values if NumPy's parser can read them, as it is several times quicker."""
        if any(self.spelling(column) != Spelling() for column in columns) or '"' in ''.join(lines):
            return None
        try:
            values = np.loadtxt(lines, delimiter=self.layout.delimiter.strip(' ') or None,
                                usecols=columns, comments=None, ndmin=2)
        except (ValueError, IndexError):
            return None
        return list(values.T) if len(values) == len(lines) else None

    def _parse(self, numbers: Sequence[int], rows: Sequence[Sequence[str]],
               columns: Sequence[int]) -> list[FloatArray]:
        values = []
        for column in columns:
            cells = _cells(rows, column)
            try:
                values.append(self.spelling(column).parse(cells))
            except BadCell as bad:
                name = self.layout.names[column] or f'column {column}'
                raise InputError(f'row {numbers[bad.index]} has {cells[bad.index][:40]!r} under '
                                 f'{name[:40]!r}, which is not a number. Mend it, or empty the '
                                 'cell to mark a lost sample') from None
        return values

    def _batches(self) -> Iterator[_Batch]:
        """The rows without empty ones, comments, repeated headings and a footer."""
        size = min(SURVEY_ROWS, _BATCH_CELLS // len(self.layout.names))
        numbers: list[int] = []
        lines: list[str] = []
        for some_numbers, some_lines in self._filled_lines():
            numbers += some_numbers
            lines += some_lines
            while len(lines) > size + _MAX_FOOTER_ROWS:
                yield numbers[:size], lines[:size]
                del numbers[:size], lines[:size]
        end = self._footer_start(lines)
        self.left_out.footer = len(lines) - end
        if end:
            yield numbers[:end], lines[:end]

    def _filled_lines(self) -> Iterator[_Batch]:
        done = 0
        for lines in read_line_batches(self._path):
            skip = max(0, self.layout.first_line - done)
            # Nearly every line starts with a digit or a minus, which is quick to see.
            if not skip and {line[:1] for line in lines} <= _VALUE_STARTS:
                yield range(done + 1, done + 1 + len(lines)), lines
            else:
                kept = [index for index, line in enumerate(lines[skip:], skip)
                        if line[:1] in _VALUE_STARTS
                        or not (is_filler(line) or line.strip() in self._headings
                                or settings([line]))]
                yield [done + index + 1 for index in kept], [lines[index] for index in kept]
            done += len(lines)

    def _footer_start(self, lines: Sequence[str]) -> int:
        """The end of the last row that is whole and holds only values."""
        columns = self.layout.value_columns
        for end in range(len(lines), max(0, len(lines) - _MAX_FOOTER_ROWS - 1), -1):
            (row,) = split([lines[end - 1]], self.layout.delimiter)
            cells = [row[column] for column in columns if column < len(row)]
            whole = len(row) > 1 or len(columns) == 1
            if whole and all(is_value(cell) or is_missing(cell) for cell in cells):
                return end
        return len(lines)


def _cells(rows: Sequence[Sequence[str]], column: int) -> list[str]:
    return [row[column] if column < len(row) else '' for row in rows]
