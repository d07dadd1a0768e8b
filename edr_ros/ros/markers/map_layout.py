"""Lays casualties out on the map, as plain values that are cheap to compare."""
from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from edr_ros.support.text import cell, printable
from edr_ros.triage.attention import Attention
from edr_ros.triage.observation import Colour, Position
from edr_ros.views.evacuation import count_words, counts
from edr_ros.views.legend import (
    ATTENTION,
    WHITE,
    Rgb,
    attention_mark,
    breaths_text,
    colour_word,
    duration_text,
    tourniquet_words,
    traits,
)
from edr_ros.views.roster import Listing

# Lengths are in symbol sizes.
LABEL_HEIGHT = 0.42
REASON_HEIGHT = 0.33
SUMMARY_HEIGHT = 0.55
RING_RADIUS = 0.76
CELL_WIDTH, CELL_HEIGHT = 4.6, 4.8  # a symbol with its label and its longest reason

ROW_LENGTH = 6
REASON_COLUMNS, REASON_LINES = 26, 3
MAX_ID_COLUMNS, SHORT_ID_COLUMNS = 20, 8  # a short id shares its line with the category
MAX_DISTANCE_M = 1e7  # beyond any map on Earth; rviz draws in 32-bit numbers
REASON_INK: Rgb = (215, 215, 215)


@dataclass(frozen=True)
class Shape:
    """A category's symbol. It is hollow while the data is stale."""

    at: Position
    colour: Colour
    hollow: bool


@dataclass(frozen=True)
class Ring:
    """A ring around someone who needs attention."""

    at: Position


@dataclass(frozen=True)
class Text:
    """Lines of ASCII, centred on a point."""

    at: Position
    text: str
    height: float
    ink: Rgb = WHITE


Item = Shape | Ring | Text
Key = tuple[str, str]  # the marker's namespace, and the casualty's id or ''


def lay_out(listings: Sequence[Listing], silence_s: float | None, size_m: float,
            row_start: Position, title: str = '') -> dict[Key, Item]:
    """All that is on the map. Those without a position stand in rows, at or below `row_start`."""
    present = {each.state.casualty_id: each for each in listings if not each.state.discharged}
    places = {casualty_id: position for casualty_id, each in present.items()
              if (position := each.state.position) and _is_drawable(position)}
    frames = [place.frame_id.removeprefix('/') for place in places.values()]
    top_m = min([row_start.y, *(
        math.floor(place.y - CELL_HEIGHT * size_m)
        for place, frame in zip(places.values(), frames, strict=True)
        if frame == row_start.frame_id)])
    summary = _summary(list(present.values()), silence_s,
                       elsewhere=sum(frame != row_start.frame_id for frame in frames))
    cursor = _Cursor(Position(row_start.x + CELL_WIDTH * size_m * (ROW_LENGTH - 1) / 2, top_m,
                              0.0, row_start.frame_id), size_m)
    items: dict[Key, Item] = {('summary', ''): cursor.write(
        [*filter(None, [ascii_text(title)]), *summary], SUMMARY_HEIGHT,
        WHITE if silence_s is None else ATTENTION)}

    for casualty_id, place in places.items():
        items.update(_casualty(present[casualty_id], place, size_m, placed=True))
    for index, casualty_id in enumerate(sorted(present.keys() - places.keys())):
        row, column = divmod(index, ROW_LENGTH)
        place = Position(row_start.x + column * CELL_WIDTH * size_m,
                         cursor.y_m - (row + 0.3) * CELL_HEIGHT * size_m, 0.0, row_start.frame_id)
        items.update(_casualty(present[casualty_id], place, size_m, placed=False))
    return items


def ascii_text(text: str) -> str:
    """The text with non-ASCII characters escaped, as rviz looks up one glyph for each byte."""
    return printable(text).encode('ascii', 'backslashreplace').decode()


class _Cursor:
    """Writes blocks of text one below the other, as seen from above."""

    def __init__(self, top: Position, size_m: float, gap: float = 0.0) -> None:
        self.y_m = top.y - gap * size_m
        self._top = top
        self._size_m = size_m

    def write(self, lines: Sequence[str], height: float, ink: Rgb) -> Text:
        block_m = len(lines) * height * self._size_m
        centre = Position(self._top.x, self.y_m - block_m / 2, self._top.z, self._top.frame_id)
        self.y_m -= block_m
        return Text(centre, '\n'.join(lines), height, ink)


def _casualty(listing: Listing, at: Position, size_m: float, placed: bool) -> dict[Key, Item]:
    state, assessment = listing.state, listing.state.assessment
    mark = f'{attention_mark(assessment)} '.lstrip()
    name, word = _short_id(state.casualty_id), colour_word(assessment)
    label = [f'{mark}{name}  {word}'] if len(name) <= SHORT_ID_COLUMNS else [mark + name, word]
    label += [*_vitals(listing), *filter(None, [traits(state),
                                               tourniquet_words(state, listing.now_s)])]
    if not placed:
        label.append('position unknown')
    cursor = _Cursor(at, size_m, gap=RING_RADIUS + 0.05)
    items: dict[str, Item] = {
        'symbols': Shape(at, assessment.colour, listing.stale),
        'labels': cursor.write(label, LABEL_HEIGHT, WHITE),
    }
    reason = textwrap.wrap(ascii_text(assessment.reason), REASON_COLUMNS, max_lines=REASON_LINES,
                           placeholder='...')
    if reason:  # rviz builds no geometry for empty text, and would keep showing the old
        items['reasons'] = cursor.write(reason, REASON_HEIGHT, REASON_INK)
    if assessment.attention > Attention.TECHNICAL:  # a fault of the patch has only its mark
        items['attention'] = Ring(at)
    return {(namespace, state.casualty_id): item for namespace, item in items.items()}


def _vitals(listing: Listing) -> list[str]:
    reading = listing.state.reading
    if listing.stale:
        return ['STALE' if listing.age_s is None else f'STALE for {duration_text(listing.age_s)}']
    if reading is None:
        return ['no patch']
    rates = [f'RR {breaths_text(listing.state)}', f'HR {cell(reading.beats_per_minute)}']
    return rates if listing.state.last_rate else ['  '.join(rates)]


def _summary(listings: Sequence[Listing], silence_s: float | None, elsewhere: int) -> list[str]:
    lines = [count_words(counts(each.state for each in listings)) or 'No casualties reported']
    if silence_s is not None:
        lines.append(f'NO WORD from triage_node for {duration_text(silence_s)}')
    if elsewhere:
        lines.append(f'{elsewhere} in other frames, and shown only if TF links them')
    return lines


def _short_id(casualty_id: str) -> str:
    """The id, shortened in the middle if it is long, since ids often differ only at their ends."""
    text, half = ascii_text(casualty_id), MAX_ID_COLUMNS // 2
    return text if len(text) <= MAX_ID_COLUMNS else f'{text[:half - 1]}~{text[-half:]}'


def _is_drawable(position: Position) -> bool:
    return max(abs(position.x), abs(position.y), abs(position.z)) <= MAX_DISTANCE_M
