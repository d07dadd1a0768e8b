"""What the lines above a table state: `Sample Rate,512 hertz`, `Unit,µV`, `# fs = 250`."""
from __future__ import annotations

import re
from collections.abc import Sequence

from edr_ros.recordings import labels

_NUMBER = r'(?P<number>\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)'
_RATE_NAME = (r'sampl(?:e|ing)[ _-]?(?:rate|freq(?:uency)?)|\bfs|\bsrate|\bsfreq|abtast\w+|'
              r'messrate|échantillonnage|muestreo|campionamento|amostragem')
_RATE = re.compile(rf'(?:{_RATE_NAME})(?:[ _(\[]+(?P<prefix>k?)hz)?[\s)\]"\':=,;]+{_NUMBER}'
                   r'\s*(?P<kilo>khz)?', re.IGNORECASE)
# Apple Watch translates the name of each field, but spells the unit out.
_APPLE_RATE = re.compile(rf'[^,;\d]+[,;\t]"?{_NUMBER}\s*hertz\b.*', re.IGNORECASE)
_TIME_UNIT = r'\s*(?P<unit>[mµμu]?s(?:ec)?|(?:milli|micro)?seconds)\b'
_INTERVALS = (  # as LabChart and AcqKnowledge write it
    re.compile(r'\W*(?:sampl\w+[ _-]?(?:interval|period)|interval)[\s"=:,;]+'
               rf'{_NUMBER}{_TIME_UNIT}', re.IGNORECASE),
    re.compile(rf'\W*{_NUMBER}{_TIME_UNIT}\s*/\s*sample', re.IGNORECASE))
_SETTING = re.compile(r'"?([A-Za-z]+)="?[\t,;](.*)')  # LabChart's, with a value for each channel
_NOT_THE_RATE = re.compile(r'filter|notch|pass|mains|cut', re.IGNORECASE)
_UNIT = re.compile(r'\W*(?:units?|einheit|unité|unidad|unità|eenheid)\W+(\w+)', re.IGNORECASE)


def stated_rates_hz(lines: Sequence[str]) -> set[float]:
    """Each sample rate that the lines state."""
    rates = set()
    for line in lines:
        if match := _RATE.search(line):
            factor = 1000 if match['prefix'] or match['kilo'] else 1
            rates.add(_number(match) * factor)
        elif (match := _APPLE_RATE.fullmatch(line)) and not _NOT_THE_RATE.search(line):
            rates.add(_number(match))
        elif (match := _INTERVALS[0].match(line) or _INTERVALS[1].match(line)) and _number(match):
            unit_s = labels.SECONDS_PER_UNIT[labels.words(match['unit'].lower())[0]]
            rates.add(round(1 / (_number(match) * unit_s), 3))
    return rates


def settings(lines: Sequence[str]) -> dict[str, str]:
    """The values of lines such as `ChannelTitle=` and a delimiter, by their names."""
    return {match[1]: match[2] for match in map(_SETTING.match, lines) if match}


def stated_unit(lines: Sequence[str]) -> str:
    """The unit of voltage that the lines state, or ''."""
    units = [match[1] for match in map(_UNIT.match, lines) if match]
    return next((unit for unit in units if labels.millivolts_per(unit)), '')


def is_statement(line: str) -> bool:
    """Whether the line states a fact, so that it is no column's heading."""
    return bool(stated_rates_hz([line]) or stated_unit([line]) or _SETTING.match(line))


def _number(match: re.Match[str]) -> float:
    return float(match['number'].replace(',', '.'))
