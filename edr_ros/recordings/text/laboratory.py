"""The headers of LabChart and AcqKnowledge, which name the channels above the table."""
from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence

from edr_ros.errors import InputError
from edr_ros.recordings import labels
from edr_ros.recordings.limits import DAY_S
from edr_ros.recordings.text import preamble
from edr_ros.recordings.text.cells import bare, stamp_s

_CHANNEL_COUNT = re.compile(r'\W*(\d{1,4}) channels?\W*')
_COUNT = re.compile(r'|[1-9]\d+( samples)?')
_TIME_OF_DAY = re.compile(r'\d\d?:\d\d:\d\d([.,]\d+)?( ?[AP]M)?')


def listed_channels(lines: Sequence[str], delimiter: str) -> list[tuple[str, str]]:
    """The names and units of the table's last columns, or none. Times come before them."""
    stated = {name: [bare(cell) for cell in value.rstrip(f'{delimiter} ').split(delimiter)]
              for name, value in preamble.settings(lines).items()}
    if titles := stated.get('ChannelTitle'):
        units = [labels.unit_in(f'({each})') for each in stated.get('UnitName')
                 or stated.get('Range', [])]
        return list(zip(titles, itertools.chain(units, itertools.repeat('')), strict=False))
    for number, line in enumerate(lines):
        if match := _CHANNEL_COUNT.fullmatch(line):
            below = [bare(each).rstrip(delimiter) for each in lines[number + 1:]]
            if len(below) >= 2 * int(match[1]):
                return list(zip(below[:2 * int(match[1]):2], below[1::2], strict=False))
    return []


def is_row_of_counts(lines: Sequence[str], cells: Sequence[str]) -> bool:
    """Whether `cells` is the row in which AcqKnowledge gives each channel's number of samples."""
    return (any(map(_CHANNEL_COUNT.fullmatch, lines)) and bool(re.search(r'\bCH\d', lines[-1]))
            and all(_COUNT.fullmatch(bare(cell)) for cell in cells))


def block_starts_s(first: Sequence[str], later: Mapping[int, Sequence[str]]) -> dict[int, float]:
    """How long after the first block each later one began, by its line. Zero where unknown."""
    starts_s = {}
    for line, header in later.items():
        if (preamble.stated_rates_hz(header) != preamble.stated_rates_hz(first)
                or len({preamble.settings(each).get('ChannelTitle')
                        for each in (first, header)}) > 1):
            raise InputError(f'the block at row {line} has another sample rate or other channels '
                             'than the first. Save each block to a file')
        clocks = [_TIME_OF_DAY.search(preamble.settings(each).get('ExcelDateTime', ''))
                  for each in (first, header)]
        starts_s[line] = ((stamp_s(clocks[1][0]) - stamp_s(clocks[0][0])) % DAY_S
                          if clocks[0] and clocks[1] else 0.0)
    return starts_s
