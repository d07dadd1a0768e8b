"""The words beside the map: the summary, and a list of those whom the map says too little of."""
from __future__ import annotations

from collections.abc import Sequence

from edr_ros.ros.markers import captions
from edr_ros.ros.markers.lettering import Line, wrap
from edr_ros.triage.incident.about import About
from edr_ros.views.evacuation import count_words, counts
from edr_ros.views.legend import ATTENTION, WHITE, Rgb
from edr_ros.views.roster import Listing

WIDTH, LINES = 18.0, 17  # in symbol sizes and in lines: a block that fits `view.PANEL_RADIUS`
NAMESPACE = 'summary'
MAX_ENTRY_LINES, MAX_PROBLEM_LINES = 4, 5
INDENT, INDENT_WIDTH = '   ', 1.0


def summary(about: About, silence: str, present: Sequence[Listing], unplaced: Sequence[Listing],
            out_of_view: Sequence[Listing]) -> list[Line]:
    """The incident's title, counts and problems. `silence` is empty while triage speaks."""
    lines = [*_lines(about.title, WHITE, 2), *_lines(silence, ATTENTION, 2),
             *_lines(_counted(present) or 'No casualties reported', WHITE, 3)]
    for where, listings in (('Not on the map', unplaced), ('Out of this view', out_of_view)):
        if listings:
            lines += _lines(f'{where}: {_counted(listings)}', captions.ink(listings[0]), 3)
    problems, left_out = _fitted([(each, ATTENTION) for each in about.problems],
                                 LINES - len(lines), MAX_PROBLEM_LINES)
    if left_out:
        problems += _lines(f'and {left_out} more problems', ATTENTION, 1)
    return lines + problems


def casualty_list(entries: Sequence[tuple[Listing, str]]) -> list[Line]:
    """Casualties with their whereabouts, in this order. Those that do not fit are counted."""
    lines, left_out = _fitted([(captions.entry(*each), captions.ink(each[0])) for each in entries],
                              LINES, MAX_ENTRY_LINES)
    if left_out:
        rest = [listing for listing, _ in entries[-left_out:]]
        lines += _lines(f'and {left_out} more: {_counted(rest)}', captions.ink(rest[0]), 1)
    return lines


def _fitted(paragraphs: Sequence[tuple[str, Rgb]], room: int,
            longest: int) -> tuple[list[Line], int]:
    """The lines, and how many paragraphs are left out. If any are, a line is kept to say so.

    Each gets one line, and the spare lines go to the first.
    """
    shown = paragraphs if len(paragraphs) <= room else paragraphs[:room - 1]
    spare = max(0, room - len(paragraphs))
    lines: list[Line] = []
    for text, ink in shown:
        wrapped = _lines(text, ink, min(longest, 1 + spare))
        spare -= len(wrapped) - 1
        lines += wrapped
    return lines, len(paragraphs) - len(shown)


def _lines(text: str, ink: Rgb, max_lines: int) -> list[Line]:
    return [Line(INDENT * bool(index) + each, ink, NAMESPACE)
            for index, each in enumerate(wrap(text, WIDTH - INDENT_WIDTH, max_lines))]


def _counted(listings: Sequence[Listing]) -> str:
    return count_words(counts(each.state for each in listings))
