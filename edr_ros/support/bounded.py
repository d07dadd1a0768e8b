"""Size limits for mappings whose keys come from outside, so that they cannot grow for ever."""
from __future__ import annotations

from typing import TypeVar

_Key = TypeVar('_Key')
_Value = TypeVar('_Value')


def keep_newest(mapping: dict[_Key, _Value], key: _Key, value: _Value, most: int) -> None:
    """Put the entry last. Beyond `most` entries, drop the one that was put longest ago."""
    mapping.pop(key, None)
    mapping[key] = value
    if len(mapping) > most:
        del mapping[next(iter(mapping))]
