"""Finding the table in a text file: its delimiter, where its rows start, and its headings."""
from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from edr_ros.errors import InputError
from edr_ros.recordings import labels
from edr_ros.recordings.limits import MAX_CHANNELS
from edr_ros.recordings.text import laboratory
from edr_ros.recordings.text.cells import bare, is_missing, is_value
from edr_ros.recordings.text.preamble import is_statement, settings

HEAD_LINES = 2000  # the table must start within these
COMMENT_MARKS = ('#', '%', '//')

_SPACES = ' '
_ONE_COLUMN = '\x1f'  # a delimiter that no text holds
_DELIMITERS = ('\t', ';', '|', ',', _SPACES)  # if two fit equally well, the earlier one wins
_BODY_LINES = 300  # the layout is judged on this many lines at the end of the head
_MOST = 0.8
# The table starts at this many consecutive rows of values, as a title may hold a number.
_RUN_ROWS = 3
_SHEET_ERROR = re.compile(r'#([A-Z/0]+[!?]|N/?[AV]\b)')  # such as #DIV/0!, which is no comment
_SEP_LINE = re.compile(r'\W?sep=(.)\W*', re.IGNORECASE)
_WHOLE_OR_COMMA_DECIMAL = re.compile(r'\s*[-+]?\d+(,\d+([eE][-+]?\d+)?)?\s*')
_LETTER = re.compile(r'[^\W\d]')
_DECIMAL = re.compile(r'\d[.,]\d')
_ONLY_A_DECIMAL = re.compile(r'^\s*-0,|,0\d')  # no pair of whole numbers is written so
_OTHER_UNIT = re.compile(r'|-|%|au|nu|adu|adc|raw|counts?|lsb|bpm|g|mmhg|ohms?|h*:?mm:ss.*|'
                         r'sample interval|no.?units?', re.IGNORECASE)


@dataclass(frozen=True)
class TableLayout:
    """Where and how a file holds its table."""

    delimiter: str
    first_line: int  # of the values, counted from 0
    names: list[str]  # '' where a column has none
    units: list[str]
    value_columns: list[int]  # those that hold numbers or times
    preamble: list[str]  # the lines above the values

    @property
    def doubtful_heading(self) -> int | None:
        """The index of the line above the values, if it might be a damaged row and no heading."""
        line = self.preamble[-1] if self.preamble else ''
        cells = _heading_cells(line, self.delimiter)
        known = any(_is_unit(cell) or labels.is_time(cell) or labels.is_counter(cell)
                    or labels.ecg_rank(cell) is not None for cell in cells)
        doubtful = len(cells) == 1 or any(map(is_value, cells))
        return len(self.preamble) - 1 if doubtful and not (known or is_filler(line)) else None


def split(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    """The cells of each line. A quote never joins lines, so that row numbers stay true."""
    if '"' not in ''.join(lines):
        return [line.split(None if delimiter == _SPACES else delimiter) for line in lines]
    if delimiter == _SPACES:
        lines = [line.strip() for line in lines]
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        rows = []
    if len(rows) == len(lines):
        return rows
    return split([line.replace('"', '') for line in lines], delimiter)


def is_filler(line: str) -> bool:
    """Whether the line is an empty row or a comment."""
    text = line.strip(' \t,;|\x1a\xa0')
    return not text or (text.startswith(COMMENT_MARKS) and not _SHEET_ERROR.match(text))


def find_layout(head: Sequence[str]) -> TableLayout:
    """The layout of a file that starts with these lines."""
    filled = [line for line in head if not (is_filler(line) or settings([line]))]
    if not filled:
        raise InputError('the file holds no samples')
    body = filled[len(filled) // 2:][-_BODY_LINES:]
    declared = _SEP_LINE.fullmatch(head[0])
    delimiter = declared[1] if declared else _find_delimiter(body)
    layout = _layout_with(delimiter, head, body)
    if delimiter == ',' and not declared and _is_one_decimal_column(body, layout):
        return _layout_with(_ONE_COLUMN, head, body)
    if delimiter == ',' and not any(layout.names):
        _check_no_short_header(layout)
    return layout


def _find_delimiter(body: Sequence[str]) -> str:
    """The delimiter that splits most lines, and leaves the largest share of cells readable."""
    scores = {}
    for delimiter in (*_DELIMITERS, _ONE_COLUMN):
        rows = split(body, delimiter)
        if delimiter == _ONE_COLUMN or sum(len(row) > 1 for row in rows) >= _MOST * len(rows):
            cells = [cell for row in rows for cell in row[:MAX_CHANNELS] if not is_missing(cell)]
            scores[delimiter] = sum(map(is_value, cells)) / max(1, len(cells))
            if delimiter in '\t;|' and scores[delimiter]:
                return delimiter  # these never occur inside a number or a time
    return max(scores, key=scores.__getitem__)


def _layout_with(delimiter: str, head: Sequence[str], body: Sequence[str]) -> TableLayout:
    rows = [_trimmed(row) for row in split(body, delimiter)]
    width = sorted(map(len, rows))[int(_MOST * len(rows))]
    if width > MAX_CHANNELS:
        raise InputError(f'a row has {width} cells, and the limit is {MAX_CHANNELS}. '
                         'Save one sample to a line')
    value_columns = [column for column in range(width) if _holds_values(rows, column)]
    first_line = _first_line_of_values(head, delimiter, value_columns)
    preamble = list(head[:first_line])
    names, units = _headings(preamble, delimiter, width)
    listed = laboratory.listed_channels(preamble, delimiter)
    if 0 < len(listed) <= width:
        units[0] = labels.unit_in(names[0].lower())  # the heading of the times is their unit
        names[:width] = ['time'] * (width - len(listed)) + [name for name, _ in listed]
        units[width - len(listed):width] = [unit for _, unit in listed]
        if laboratory.is_row_of_counts(preamble, split([head[first_line]], delimiter)[0]):
            first_line += 1
            preamble = list(head[:first_line])
    # An ECG that is empty at the start, or oddly spelt, must not give way to another column.
    leads = [column for column, name in enumerate(names) if labels.ecg_rank(name) is not None
             and all(is_missing(cell) or not _LETTER.search(cell)
                     for row in rows for cell in row[column:column + 1])]
    return TableLayout(delimiter, first_line, names, units, sorted({*value_columns, *leads}),
                       preamble)


def _trimmed(row: Sequence[str]) -> list[str]:
    cells = list(row)
    while cells and not bare(cells[-1]):
        cells.pop()
    return cells


def _holds_values(rows: Sequence[Sequence[str]], column: int) -> bool:
    cells = [row[column] for row in rows if column < len(row) and not is_missing(row[column])]
    return sum(map(is_value, cells)) > len(cells) / 2


def _first_line_of_values(head: Sequence[str], delimiter: str, columns: Sequence[int]) -> int:
    """The index of the table's first row. A damaged row near the start still counts as one."""
    start = None
    run = 0
    under_headings = False
    for number, line in enumerate(head):
        if is_filler(line) or settings([line]):
            continue
        (row,) = split([line], delimiter)
        cells = [row[column] for column in columns if column < len(row)]
        if all(bare(cell) in ('', '-') for cell in cells):
            under_headings = under_headings and bool(cells)
        elif all(is_value(cell) or is_missing(cell) for cell in cells):
            start, run = number if start is None else start, run + 1
        elif (under_headings or start is not None) and _is_spoilt(line, cells):
            start = number if start is None else start
        else:
            start, run = None, 0
            under_headings = len(cells) > 1 and not any(map(is_value, cells)) and any(
                labels.ecg_rank(cell) is not None or labels.is_time(cell) or labels.unit_in(cell)
                for cell in cells)
        if run == _RUN_ROWS:
            break
    if start is None or not run:
        raise InputError('the file holds no samples: no rows of plain numbers were found')
    return start


def _is_spoilt(line: str, cells: Sequence[str]) -> bool:
    """Whether a row with some unreadable cells is a damaged row of the table, and not a title."""
    has_value = any(map(is_value, cells)) or (len(cells) == 1 and _DECIMAL.search(cells[0]))
    return bool(has_value) and not is_statement(line)


def _headings(preamble: Sequence[str], delimiter: str, width: int) -> tuple[list[str], list[str]]:
    """The names and the units of the columns, from the last rows above the values."""
    rows = [row for line in preamble if (row := _heading_cells(line, delimiter))]
    units: list[str] = []
    # Below the names may stand rows such as `CAL CAL RAW`, and last the units.
    named = [number for number, row in enumerate(rows) if len(row) >= width
             and any(labels.ecg_rank(cell) is not None for cell in row)]
    if named and rows[named[-1] + 1:] and len(rows[-1]) > 1 and any(
            map(_is_unit, filter(None, rows[-1]))):
        units, rows = rows[-1], rows[:named[-1] + 1]
    elif len(rows) > 1 and all(map(_is_unit, rows[-1])) and len(rows[-2]) >= width:
        units = rows.pop()
    names = rows[-1] if rows else []
    if len(names) == width - 1 and width > 2 and delimiter != ',':
        names = ['', *names]  # R leaves its column of row numbers without a heading
    if len(names) < width or any(is_value(name) and not name.isdigit() for name in names):
        names = [''] * width
    units += [''] * (len(names) - len(units))
    return names, [unit if labels.unit_in(f'({unit.lower()})') else labels.unit_in(name)
                   for name, unit in zip(names, units, strict=False)]


def _heading_cells(line: str, delimiter: str) -> list[str]:
    if _SEP_LINE.fullmatch(line) or is_statement(line) or not re.search(r'[^\W_]', line):
        return []
    text = line.lstrip(''.join(COMMENT_MARKS))
    if delimiter == _ONE_COLUMN:  # Apple Watch names its column as `Lead,Lead I`
        text = text.rpartition(',')[2]
    if delimiter == _SPACES and '"' not in text:  # keep 'ECG (mV)' and 'Elapsed time' whole
        cells = re.findall(r"'[^']*'|(?:(?i:elapsed|lead) )?\S+(?: [(\[]\S*[)\]])?", text)
    else:
        (cells,) = split([text], delimiter)
    return [cell.strip(' \t\'"\xa0\ufeff') for cell in _trimmed(cells)]


def _is_unit(cell: str) -> bool:
    text = cell.strip('()[] ')
    known = labels.MILLIVOLTS_PER_UNIT.keys() | labels.SECONDS_PER_UNIT.keys()
    return ''.join(labels.words(text)) in known or bool(
        _OTHER_UNIT.fullmatch(text.replace('.', '')))


def _is_one_decimal_column(body: Sequence[str], layout: TableLayout) -> bool:
    """Whether lines such as `-0,125` are each one number, and not two."""
    if not all(map(_WHOLE_OR_COMMA_DECIMAL.fullmatch, body[:-1])):
        return False
    if any(map(_ONLY_A_DECIMAL.search, body)):
        return True
    above = [line for line in layout.preamble if line.strip()]
    return bool(above) and ',' not in above[-1] and labels.ecg_rank(above[-1]) is not None and (
        len(labels.words(above[-1])) <= 2)


def _check_no_short_header(layout: TableLayout) -> None:
    """Refuse rows with more cells than headings: commas both split and mark decimals."""
    above = [line for line in layout.preamble if not is_filler(line)]
    names = _heading_cells(above[-1], ',') if above else []
    if len(names) > 1 and any(labels.ecg_rank(name) is not None for name in names):
        raise InputError(f'row {layout.first_line + 1} has {len(layout.names)} cells under '
                         f'{len(names)} headings. If its numbers have decimal commas, save the '
                         'file with semicolons between the cells')
