"""Sets text in rviz's font: escapes it, measures it and wraps it. Lengths are in symbol sizes."""
from __future__ import annotations

import functools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from edr_ros.ros.markers.items import Item, Key, Text
from edr_ros.support.text import printable
from edr_ros.views.legend import WHITE, Rgb

LINE_HEIGHT = 0.85
SPACE_WIDTH = 0.3 * LINE_HEIGHT
MAX_NAME_COLUMNS = 20
ELLIPSIS = '...'

# Upper bounds of the widths of Liberation Sans, in line heights.
_WIDTHS = {**dict.fromkeys("'ijl|!,./:;I[\\]ft", 0.28), **dict.fromkeys('()-`r{}"*', 0.36),
           **dict.fromkeys('&ABCDEFGHKNOPQRSTUVXYZw+<=>~', 0.69), **dict.fromkeys('Mm%W@', 0.9)}
_USUAL_WIDTH = 0.51
# One character of the original text: an escape, which must not be cut, or else itself.
_CHARACTER = re.compile(r'\\(?:x[0-9a-f]{2}|u[0-9a-f]{4}|U[0-9a-f]{8}|[nrt])|.')
_WORD = re.compile(r'(?:(?:RR|HR|\d+) )?\S+')  # a number stays with the word that explains it


class Line(NamedTuple):
    """One line of a block of text."""

    text: str
    ink: Rgb = WHITE
    namespace: str = 'labels'


def ascii_text(text: str) -> str:
    """The text with non-ASCII characters escaped, as rviz looks up one glyph for each byte."""
    return printable(text).encode('ascii', 'backslashreplace').decode()


def short_name(name: str) -> str:
    """The name in ASCII. A long one loses its middle, as ids often differ only at their ends."""
    text = ascii_text(name)
    if len(text) <= MAX_NAME_COLUMNS:
        return text
    characters = _CHARACTER.findall(text)
    start, end = characters.pop(0), characters.pop()
    while characters and len(end + characters[-1]) <= MAX_NAME_COLUMNS // 2:
        end = characters.pop() + end
    while characters and len(start + characters[0] + end) < MAX_NAME_COLUMNS:
        start += characters.pop(0)
    return f'{start}~{end}'


@functools.lru_cache(maxsize=4096)
def width(text: str) -> float:
    """How wide a line is at most."""
    return sum(SPACE_WIDTH if each == ' ' else _WIDTHS.get(each, _USUAL_WIDTH) * LINE_HEIGHT
               for each in text)


@functools.lru_cache(maxsize=4096)
def wrap(text: str, max_width: float, max_lines: int) -> tuple[str, ...]:
    """The text in lines of ASCII. If they are too many, the last ends in an ellipsis."""
    lines: list[str] = []
    for word in _WORD.findall(ascii_text(text)):
        gap = ' '
        for piece in [word] if width(word) <= max_width else _CHARACTER.findall(word):
            if lines and width(lines[-1]) + width(gap + piece) <= max_width:
                lines[-1] += gap + piece
            elif len(lines) < max_lines:
                lines.append(piece)
            else:
                kept = _CHARACTER.findall(lines.pop())
                while width(''.join(kept) + ELLIPSIS) > max_width:
                    kept.pop()
                return (*lines, ''.join(kept) + ELLIPSIS)
            gap = ''
    return tuple(lines)


def radius(lines: Sequence[Line]) -> float:
    """Of the disc that holds the block at any angle. It is rounded up, to change seldom."""
    diagonal = math.hypot(_block_width(lines), len(lines) * LINE_HEIGHT)
    return math.ceil(diagonal * 2) / 4


def block(name: Key, at: complex, lines: Sequence[Line], zoom: float = 1.0) -> dict[Key, Item]:
    """One text for each ink and namespace, since a marker has one of each.

    Each holds spaces in place of the others' lines. So all have the same size and centre, and stay
    together when the view is turned.
    """
    blank = ' ' * round(_block_width(lines) / SPACE_WIDTH)
    texts: dict[Key, Item] = {}
    for ink, namespace in dict.fromkeys((line.ink, line.namespace) for line in lines):
        own = [line.text if (line.ink, line.namespace) == (ink, namespace) else blank
               for line in lines]
        texts[(namespace, *name, str(ink))] = Text(at, '\n'.join(own), ink, zoom)
    return texts


def _block_width(lines: Sequence[Line]) -> float:
    return math.ceil(max(width(line.text) for line in lines) / SPACE_WIDTH) * SPACE_WIDTH
