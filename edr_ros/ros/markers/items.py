"""What the map is made of, as plain values that are cheap to compare.

Points are complex numbers, `x + 1j * y`. All lengths are in symbol sizes.
"""
from __future__ import annotations

import enum
from dataclasses import dataclass

from edr_ros.views.legend import Rgb


class Layer(enum.IntEnum):
    """What covers what, from the ground up. The map is flat, so that no height changes this."""

    WARNING = 1
    ROUTE = 2
    BACKING = 7  # far enough above the warning to hide it in a perspective view too
    LINE = 8
    ROBOT = 9
    TEXT = 10
    SYMBOL = 11  # a symbol takes three layers: rim, body and hole
    RED_SYMBOL = 14


@dataclass(frozen=True)
class Face:
    """Flat triangles of one colour, with three corners for each."""

    corners: tuple[complex, ...]
    fill: Rgb
    layer: int


@dataclass(frozen=True)
class Figure:
    """Faces around a point."""

    at: complex
    faces: tuple[Face, ...]
    lasting: bool = False  # it stays when the others expire


@dataclass(frozen=True)
class Text:
    """Lines of ASCII, centred on a point. They stay upright when the view is turned."""

    at: complex
    text: str
    ink: Rgb
    zoom: float = 1.0


Item = Figure | Text
Key = tuple[str, ...]  # the marker's namespace, then whatever tells it from the others there
