"""Finds numbers inside any message, by a path such as `leads[0].ecg`."""
from __future__ import annotations

import re
from typing import Any

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.errors import InputError, unknown_name

_NAME = r'[A-Za-z][A-Za-z0-9_]*'
_STEP = re.compile(rf'({_NAME})(?:\[(?:(\d{{1,9}})|:({_NAME}))\])?')


class FieldPath:
    """Names joined by dots. `name[2]` is one element, and `name[:count]` is the first elements.

    `count` is a field beside `name`. When it is zero, which is unset, every element is taken.
    """

    def __init__(self, text: str) -> None:
        matches = [_STEP.fullmatch(step.strip()) for step in text.split('.')]
        if not all(matches):
            raise InputError(f'{text!r} is no field path; examples: data, vector.x, leads[0].ecg')
        self._text = text
        self._steps = [match.groups() for match in matches if match]

    def check(self, blank_message: Any) -> None:
        """Raise an InputError if the path cannot fit messages of this type, as far as is known."""
        try:
            self._find(blank_message)
        except IndexError:
            return  # a blank message's lists are empty
        self.numbers(blank_message)

    def numbers(self, message: Any) -> FloatArray:
        """The one or many numbers at the path."""
        try:
            value = self._find(message)
        except IndexError:
            raise InputError(f'{self._text} does not exist: a list is too short') from None
        numbers = np.atleast_1d(value)
        if numbers.dtype.kind not in 'iuf':
            raise InputError(f'{self._text} is {type(value).__name__}, not numbers')
        return numbers.astype(np.float64)

    def _find(self, value: Any) -> Any:
        for name, index, count_name in self._steps:
            parent, value = value, _field(value, name)
            if (index or count_name) and not hasattr(value, '__len__'):
                raise InputError(f'{name} is not a list')
            if index:
                value = value[int(index)]
            elif count_name:
                count = _field(parent, count_name)
                if not isinstance(count, int):
                    raise InputError(f'{count_name} is not a whole number')
                value = value[:count or None]
        return value


def _field(message: Any, name: str) -> Any:
    if not hasattr(message, 'get_fields_and_field_types'):
        raise InputError(f'{name} is not a field: what comes before it is a list or a number')
    names = message.get_fields_and_field_types()
    if name not in names:
        raise unknown_name(f'field of {type(message).__name__}', name, names)
    return getattr(message, name)
