"""The base of the enums that travel in messages."""
from __future__ import annotations

import enum
from typing import TypeVar

_N = TypeVar('_N', bound='Named')


class Named(enum.IntEnum):
    """A number on the wire, and a lower-case word to people."""

    def __str__(self) -> str:
        return self.name.lower()

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    @classmethod
    def known(cls: type[_N], number: int) -> _N:
        """The member with that number, or the first member if a later release added the number."""
        try:
            return cls(number)
        except ValueError:
            return next(iter(cls))
