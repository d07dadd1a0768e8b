"""The shapes on the map. Lengths are in symbol sizes."""
from __future__ import annotations

import cmath
import functools
import itertools
from collections.abc import Sequence

from edr_ros.ros.markers.items import Face, Layer
from edr_ros.triage.observation import Colour
from edr_ros.views.legend import ATTENTION, SYMBOLS, WHITE, Outline, Rgb, polygon

# The white rim makes a black symbol visible on a dark background.
RIM_RADIUS, BODY_RADIUS, HOLE_RADIUS = 0.6, 0.49, 0.24
SYMBOL_RADIUS = 0.86  # with the ring for attention
RING_WIDTH, LINE_WIDTH, DOT_RADIUS = 0.1, 0.08, 0.14
ROBOT_RADIUS = 1.0
LETTER_HEIGHT, STROKE_WIDTH = 4.0, 0.7

HOLE_FILL: Rgb = (110, 110, 110)
BACKING_FILL: Rgb = (26, 26, 30)
LINE_FILL: Rgb = (170, 170, 170)

_CIRCLE = polygon(28)
_ARROWHEAD = ((1.0, 0.0), (-0.7, 0.7), (-0.3, 0.0), (-0.7, -0.7))
# Each letter's strokes, as the keys of a number pad that they join: 1 is at the bottom left.
_STROKES = {'A': '1793 46', 'E': '9713 45', 'I': '79 82 13', 'L': '713', 'M': '17593',
            'N': '1739', 'O': '17931', 'P': '17964', 'T': '79 82', 'V': '729'}
_WARNING = ('MAP', 'NOT', 'LIVE')


@functools.cache
def symbol(colour: Colour, hollow: bool) -> tuple[Face, ...]:
    """A category's symbol."""
    look = SYMBOLS[colour]
    parts = [(RIM_RADIUS, WHITE), (BODY_RADIUS, look.fill), *[(HOLE_RADIUS, HOLE_FILL)] * hollow]
    lowest = Layer.RED_SYMBOL if colour is Colour.RED else Layer.SYMBOL
    return tuple(Face(_fan(look.outline, radius), fill, layer)
                 for layer, (radius, fill) in enumerate(parts, start=lowest))


@functools.cache
def attention_ring(radius: float = SYMBOL_RADIUS, width: float = RING_WIDTH) -> Face:
    """The ring around someone, or something, that needs attention."""
    return Face(_path(_closed(_CIRCLE, radius - width / 2), width), ATTENTION, Layer.SYMBOL)


@functools.lru_cache(maxsize=256)
def backing(radius: float) -> Face:
    """A dark disc behind text."""
    return Face(_fan(_CIRCLE, radius), BACKING_FILL, Layer.BACKING)


def pointer(target: complex, start: float = 0.0) -> Face:
    """A line towards a dot on `target`, which begins `start` away from the origin."""
    line = _path([cmath.rect(start, cmath.phase(target)), target], LINE_WIDTH)
    dot = tuple(target + corner for corner in _fan(polygon(6), DOT_RADIUS))
    return Face(line + dot, LINE_FILL, Layer.LINE)


def route(target: complex, fill: Rgb) -> Face:
    """A line from the origin, which passes beneath the labels."""
    return Face(_path([0j, target], LINE_WIDTH), fill, Layer.ROUTE)


def robot(yaw_rad: float, fill: Rgb) -> Face:
    """An arrowhead."""
    return Face(_fan(_ARROWHEAD, cmath.rect(ROBOT_RADIUS, yaw_rad)), fill, Layer.ROBOT)


def goal(yaw_rad: float, fill: Rgb) -> Face:
    """The outline of the arrowhead."""
    return Face(_path(_closed(_ARROWHEAD, cmath.rect(ROBOT_RADIUS, yaw_rad)), RING_WIDTH), fill,
                Layer.ROBOT)


@functools.cache
def warning() -> Face:
    """'MAP NOT LIVE' in flat letters. Upright text would stick out of the backing above it."""
    corners: list[complex] = []
    for row, word in enumerate(_WARNING):
        for column, letter in enumerate(word):
            centre = LETTER_HEIGHT * complex(column - (len(word) - 1) / 2, 1.4 * (1 - row))
            for stroke in _STROKES[letter].split():
                keys = (divmod(int(key) - 1, 3) for key in stroke)
                corners += _path([centre + LETTER_HEIGHT * complex(0.3 * (x - 1), 0.5 * (y - 1))
                                  for y, x in keys], STROKE_WIDTH)
    return Face(tuple(corners), ATTENTION, Layer.WARNING)


def _closed(outline: Outline, scale: complex) -> list[complex]:
    return [complex(x, y) * scale for x, y in (*outline, outline[0])]


def _fan(outline: Outline, scale: complex) -> tuple[complex, ...]:
    return tuple(corner for start, end in itertools.pairwise(_closed(outline, scale))
                 for corner in (0j, start, end))


def _path(points: Sequence[complex], width: float) -> tuple[complex, ...]:
    corners: list[complex] = []
    for start, end in itertools.pairwise(points):
        along = cmath.rect(width / 2, cmath.phase(end - start))
        back, front, left = start - along, end + along, 1j * along
        corners += [back - left, front - left, front + left,
                    back - left, front + left, back + left]
    return tuple(corners)
