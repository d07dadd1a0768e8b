"""The numbers and times in a table's cells, however they are spelt."""
from __future__ import annotations

import datetime
import functools
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.recordings.limits import DAY_S, LEAD_OFF

_HOUR_S = 3600.0
_MISSING = {'', '-', '--', '?', '.', 'na', 'n/a', '#n/a', '#na', '#nv', '<na>', 'nan', '-nan',
            'nat', 'null', 'none', '\\n', '#value!', '#div/0!', '#num!'}
_LEAD_OFF = {'!', 'lead off', 'leads off', 'lead_off', 'leads_off', 'lead-off', 'leads-off'}
_WRAPPING = ' \t\'"=[]\xa0\ufeff\x1a'  # as in ="1.5", which keeps a spreadsheet from reformatting
_SPELLING = str.maketrans({'\N{MINUS SIGN}': '-', '\N{EN DASH}': '-', '\xa0': None,
                           '\N{FULLWIDTH HYPHEN-MINUS}': '-', '\N{FULLWIDTH FULL STOP}': '.',
                           '\N{NARROW NO-BREAK SPACE}': None,
                           '\N{RIGHT SINGLE QUOTATION MARK}': None, "'": None})
_NUMBER = re.compile(r'[-+]?((\d+|\d{1,3}(([.,]\d{3})+|( \d{3})+))([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?'
                     r'|[-+]?inf(inity)?', re.IGNORECASE)
_UNIT = re.compile(r'(?<=\d)\s*([munµμ]?[sV])$')
_GROUPED = re.compile(r'[-+]?[1-9]\d{0,2}([.,]\d{3})+')
_MIN_PLAIN_SHARE = 0.01  # of whole numbers, among values that otherwise look like 1,024
_STAMP = re.compile(r'(?:(?P<before>[^:]*?)[T _])?(?P<minute>(?:\d+:)?\d\d?):'
                    r'(?P<second>\d\d(?:[.,]\d+|:\d{3})?)(?!:|\d)(?P<after>.*)')
_ISO_DATE = re.compile(r'(\d{4})[-/.](\d\d?)[-/.](\d\d?)')
_ZONE = re.compile(r'([-+])(\d\d):?(\d\d)?$')
_HALF_DAY = re.compile(r'\s*([ap])\.?m\b', re.IGNORECASE)
_UNIX_EPOCH_DAY = datetime.date(1970, 1, 1).toordinal()


class BadCell(ValueError):
    """A cell that holds neither a value nor a mark for a missing one."""

    def __init__(self, index: int) -> None:
        super().__init__(index)
        self.index = index


@dataclass(frozen=True)
class Spelling:
    """The format of one column's numbers or times."""

    decimal_mark: str = '.'
    grouped: bool = False  # the other mark groups thousands
    unit: str = ''  # written after each number
    is_stamp: bool = False  # dates or times of day, read as seconds
    period_s: float | None = None  # after which stamps start again, when they have no full date

    def parse(self, cells: Sequence[str]) -> FloatArray:
        """The values, with NaN for the missing ones. Raises BadCell."""
        if self.is_stamp:
            return _each(cells, stamp_s)
        if not self.grouped:
            try:
                if self.decimal_mark == ',':
                    cells = [cell.replace(',', '.') for cell in cells]
                return np.fromiter(map(float, cells), dtype=np.float64, count=len(cells))
            except ValueError:
                pass  # some cell needs more care
        return _each(cells, self._number)

    def _number(self, cell: str) -> float:
        text = cell.removesuffix(self.unit).strip().translate(_SPELLING)
        if not _NUMBER.fullmatch(text):
            raise ValueError(cell)
        group_mark = ',' if self.decimal_mark == '.' else '.'
        if self.grouped or (',' in text and '.' in text):
            text = text.replace(group_mark, '')
        return float(text.replace(' ', '').replace(',', '.'))


def bare(cell: str) -> str:
    """The cell without padding and quotes."""
    return cell.strip(_WRAPPING)


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or one of the usual marks for a missing value."""
    text = bare(cell).casefold()
    return text in _MISSING or text in _LEAD_OFF


def is_value(cell: str) -> bool:
    """Whether the cell holds a number or a time."""
    text = bare(cell)
    return bool(_NUMBER.fullmatch(_UNIT.sub('', text).translate(_SPELLING))) or _is_stamp(text)


def find_spelling(cells: Sequence[str], *, whole: bool = False) -> Spelling:
    """The spelling of a column, from its first cells. `whole` says that it has no fractions."""
    texts = [text for cell in cells if not is_missing(text := bare(cell))]
    stamp = _STAMP.fullmatch(texts[0]) if texts else None
    if stamp:
        if _ISO_DATE.search(stamp['before'] or ''):
            return Spelling(is_stamp=True)
        return Spelling(is_stamp=True, period_s=DAY_S if ':' in stamp['minute'] else _HOUR_S)

    if unit := _UNIT.search(texts[0]) if texts else None:
        numbers = [text.removesuffix(unit[1]).strip() for text in texts]
        return replace(_number_spelling(numbers, whole), unit=unit[1])
    return _number_spelling(texts, whole)


def _number_spelling(texts: Sequence[str], whole: bool) -> Spelling:
    marked = [text for text in texts if ',' in text or '.' in text]
    for text in marked:
        if ',' in text and '.' in text and is_value(text):
            return Spelling(max(',.', key=text.rindex), grouped=True)
    commas = sum(',' in text for text in marked)
    mark, other = (',', '.') if commas > len(marked) / 2 else ('.', ',')
    # Is 1,024 a thousand or a decimal? Beside a plain 987 it is a thousand: decimals would have
    # either the same length in every cell, or varied lengths.
    mixed = whole or len(texts) - len(marked) > _MIN_PLAIN_SHARE * len(texts)
    if marked and all(map(_GROUPED.fullmatch, marked)) and (mixed or marked[0].count(mark) > 1):
        return Spelling(other, grouped=True)
    return Spelling(mark)


def _each(cells: Sequence[str], parse: Callable[[str], float]) -> FloatArray:
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            values[index] = parse(bare(cell))
        except ValueError:
            if not is_missing(cell):
                raise BadCell(index) from None
            values[index] = LEAD_OFF if bare(cell).casefold() in _LEAD_OFF else math.nan
    return values


def _is_stamp(text: str) -> bool:
    """Whether the text is a date and time, and not just text that holds one."""
    stamp = _STAMP.fullmatch(text)
    return bool(stamp and re.fullmatch(r'(\w{3,9},? )?[\w/.-]*( \w+,? \d{4}| days?)?,?',
                                       stamp['before'] or '')
                and re.fullmatch(r'(\s*[ap]\.?m\.?)?\s*([A-Z]{0,4}([-+][\d:]+)?|[\d/]+)',
                                 stamp['after'], re.IGNORECASE))


def stamp_s(text: str) -> float:
    """A date or time of day in seconds. Raises ValueError."""
    stamp = _STAMP.fullmatch(text)
    if not stamp:
        raise ValueError(text)
    before, minute, second, after = stamp.groups('')
    return _minute_s(before, minute, after) + float(second.replace(',', '.').replace(':', '.'))


@functools.lru_cache(maxsize=8)
def _minute_s(before: str, minute: str, after: str) -> float:
    """The start of a stamp's minute. Only a year-first date counts: 01/02 could be either."""
    hours, _, minutes = minute.rpartition(':')
    hour = int(hours or 0)
    if half_day := _HALF_DAY.match(after):
        hour = hour % 12 + (12 if half_day[1].lower() == 'p' else 0)
    seconds = hour * _HOUR_S + int(minutes) * 60
    if date := _ISO_DATE.search(before):
        seconds += (datetime.date(*map(int, date.groups())).toordinal() - _UNIX_EPOCH_DAY) * DAY_S
    if zone := _ZONE.search(after):
        offset_s = int(zone[2]) * _HOUR_S + int(zone[3] or 0) * 60
        seconds -= offset_s if zone[1] == '+' else -offset_s
    return seconds
