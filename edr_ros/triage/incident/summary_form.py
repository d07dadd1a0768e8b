"""A casualty's `Summary` as JSON, so that a restart need not fold a day's readings again.

The form follows the dataclasses, and is no promise. A summary whose `FORM` differs is passed over,
and the readings behind it are folded anew.
"""
from __future__ import annotations

import dataclasses
import enum
import functools
import json
import types
import typing
import zlib
from collections.abc import Callable
from typing import Any

from edr_ros.triage.evidence.summary import Summary


@functools.cache
def _field_types(kind: Any) -> dict[str, Any]:
    """Empty for a type that is no dataclass."""
    if not dataclasses.is_dataclass(kind):
        return {}
    hints = typing.get_type_hints(kind)
    return {each.name: hints[each.name] for each in dataclasses.fields(kind)}


def _described(kind: Any) -> str:
    if fields := _field_types(kind):
        return ascii({name: _described(each) for name, each in fields.items()})
    return ascii(list(map(_described, typing.get_args(kind))) or getattr(kind, '__name__', ''))


def _plain(value: Any) -> Any:
    """For JSON: a dataclass as the list of its fields, and a NumPy number as Python's."""
    kind: Any = type(value)
    return [getattr(value, name) for name in _field_types(kind)] or value.item()


@functools.cache
def _reader(kind: Any) -> Callable[[Any], Any]:
    """The function that makes a value of this type from its JSON."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if readers := list(map(_reader, _field_types(kind).values())):
        return lambda data: kind(*(read(each) for read, each in zip(readers, data, strict=True)))
    if origin is types.UnionType:  # all of ours are of one type and None
        return lambda data: None if data is None else _reader(arguments[0])(data)
    if origin is dict:
        read_key, read_value = map(_reader, arguments)
        return lambda data: {read_key(key): read_value(each) for key, each in data.items()}
    if origin in (list, tuple):  # all of ours hold one type
        return lambda data: origin(map(_reader(arguments[0]), data))
    if kind in (bool, int, float, str) or issubclass(kind, enum.Enum):
        return typing.cast(Callable[[Any], Any], kind)
    raise TypeError(f'{kind} has no stored form')


FORM = zlib.crc32(_described(Summary).encode())


def encode_summary(summary: Summary) -> str:
    """The summary as JSON."""
    return json.dumps(summary, default=_plain, separators=(',', ':'))


def decode_summary(text: str) -> Summary:
    """The summary that `encode_summary` stored."""
    return typing.cast(Summary, _reader(Summary)(json.loads(text)))
