"""Draws the triage board in a terminal, or prints its changes where there is none."""
from __future__ import annotations

import os
import shutil
import textwrap
import time
import unicodedata
from collections.abc import Sequence
from typing import TextIO

from edr_ros.monitor.reading import Reading
from edr_ros.support.text import cell, printable
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.incident.about import About
from edr_ros.triage.observation import Colour
from edr_ros.views.evacuation import count_words, counts, destination_words
from edr_ros.views.legend import (
    ATTENTION_LEGEND,
    attention_mark,
    breaths_text,
    colour_word,
    position_text,
    reason_with_traits,
)

MAX_ID_WIDTH, MAX_PLACE_WIDTH = 24, 18
MIN_REASON_WIDTH = 20
BREATHS_WIDTH = len('(17) 25 s ago')
LEGEND = '   '.join([*ATTENTION_LEGEND, '? provisional', '- withheld', '( ) the last rate'])

_STYLES = {Colour.RED: '1;97;41', Colour.YELLOW: '30;103', Colour.GREEN: '30;102',
           Colour.BLACK: '1;97;100', Colour.UNKNOWN: '7'}
# Switch to the alternate screen and hide the cursor, and back.
_ENTER, _LEAVE = '\x1b[?1049h\x1b[?25l', '\x1b[?25h\x1b[?1049l'
_BELL = '\a'
_HOME, _CLEAR_LINE, _CLEAR_REST = '\x1b[H', '\x1b[K', '\x1b[J'


class TerminalBoard:
    """Use it in a `with` block, which ends by printing the last board."""

    def __init__(self, title: str, stream: TextIO, notes: Sequence[str] = ()) -> None:
        self._heading = list(map(printable, [title, *notes]))
        self._stream = stream
        self._live = stream.isatty() and os.environ.get('TERM') != 'dumb'
        self._coloured = self._live and not os.environ.get('NO_COLOR')
        self._states: dict[str, CasualtyState] = {}
        self._incident: list[str] = []
        self._now_s: float | None = None
        self._rung: set[tuple[str, str]] = set()
        self._started_s = time.monotonic()

    def __enter__(self) -> TerminalBoard:
        self._write(_ENTER if self._live else '\n'.join([*self._heading, '']))
        return self

    def __exit__(self, *_error: object) -> None:
        self._write(_LEAVE if self._live else '\n')
        width = shutil.get_terminal_size((120, 0)).columns
        self._write('\n'.join(self.lines(width)) + '\n')

    def show(self, states: Sequence[CasualtyState], about: About | None = None,
             now_s: float | None = None) -> None:
        """Redraw the board with these casualties, in this order, or print what has changed."""
        self._now_s, told = now_s, self._incident
        self._incident = [printable(each) for each in (about.title, *about.problems)
                          if each] if about else []
        before, self._states = self._states, {state.casualty_id: state for state in states}
        sounding = {(state.casualty_id, each.alarm_id) for state in states
                    for each in state.sounding}
        if sounding - self._rung and self._stream.isatty():
            self._write(_BELL)
        self._rung = sounding
        if self._live:
            width, height = shutil.get_terminal_size()
            lines = self.lines(width - 1, height)
            self._write(_HOME + f'{_CLEAR_LINE}\n'.join(lines) + _CLEAR_REST)
            return
        self._write(''.join(f'{line}\n' for line in self._incident if line not in told))
        for state in states:
            earlier = before.get(state.casualty_id)
            if (earlier is None or earlier.assessment != state.assessment
                    or _done(earlier) != _done(state)):
                self._print_change(state)

    def lines(self, width: int, height: int = 1_000_000) -> list[str]:
        """The board, within a terminal of this size."""
        states = [state for state in self._states.values() if not state.discharged]
        id_width = min(MAX_ID_WIDTH, max(map(_width, ['ID', *(
            printable(state.casualty_id) for state in states)])))
        left = destination_words(self._states.values())
        header = f'   {"COLOUR":<9} {"ID":<{id_width}}  {"BREATHS":>{BREATHS_WIDTH}}  BEATS  '
        places = [position_text(state) for state in states if state.position]
        place_width = min(MAX_PLACE_WIDTH, max(map(_width, ['X, Y', *places]))) if places else 0
        header += f'{"X, Y":<{place_width}}  ' if places else ''
        top = [_fit(text, width).rstrip() for text in (
            *self._heading, *self._incident,
            count_words(counts(states)) or 'Waiting for casualties...',
            *(printable(f'Left for {each}') for each in left), '', header + 'REASON')]
        room = max(1, height - len(top) - 2)
        reason_width = max(MIN_REASON_WIDTH, width - len(header))

        rows = []
        for state in states:
            reason = reason_with_traits(state, self._now_s)
            first, *more = textwrap.wrap(reason, reason_width) or ['']
            rows.append([self._columns(state, id_width, place_width) + first,
                         *(' ' * len(header) + line for line in more)])
        body = [line for row in rows for line in row]
        if len(body) > room:  # one line each, then as many casualties as fit
            body = [row[0] for row in rows]
        if len(body) > room:
            body = [*body[:room - 1], f'... and {len(body) - room + 1} more']
        return [*top, *body, '', _fit(LEGEND, width).rstrip()]

    def _print_change(self, state: CasualtyState) -> None:
        reason = 'discharged' if state.discharged else reason_with_traits(state, self._now_s)
        if state.discharged and (departure := state.care.departure):
            reason = printable(f'left in {departure.vehicle} for {departure.destination}')
        place_width = _width(position_text(state)) if state.position else 0
        id_width = max(4, _width(printable(state.casualty_id)))
        elapsed_s = time.monotonic() - self._started_s
        columns = self._columns(state, id_width, min(MAX_PLACE_WIDTH, place_width))
        self._write(f'{elapsed_s:4.0f} s  {columns}{reason}\n')

    def _columns(self, state: CasualtyState, id_width: int, place_width: int) -> str:
        assessment, reading = state.assessment, state.reading or Reading()
        colour = f' {colour_word(assessment):<8}'
        if self._coloured:
            colour = f'\x1b[{_STYLES[assessment.colour]}m{colour}\x1b[0m'
        return (f'{attention_mark(assessment):<2}{colour}  '
                f'{_fit(printable(state.casualty_id), id_width)}  '
                f'{breaths_text(state):>{BREATHS_WIDTH}}  {cell(reading.beats_per_minute):>5}  '
                + (f'{_fit(position_text(state), place_width)}  ' if place_width else ''))

    def _write(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()


def _done(state: CasualtyState) -> tuple[object, ...]:
    """What has been done for them, as far as it is worth a line."""
    care = state.care
    return (state.discharged, care.tourniquet_s is None, care.claim and care.claim.by,
            care.description)


def _width(text: str) -> int:
    """The columns that the text takes in a terminal."""
    return sum(0 if unicodedata.combining(character)
               else 2 if unicodedata.east_asian_width(character) in 'WF' else 1
               for character in text)


def _fit(text: str, width: int) -> str:
    """The text padded or cut to a width. It is cut in the middle, as ids differ at their ends."""
    if _width(text) > width:
        head, tail = text[:width // 2], text[-(width // 2) or len(text):]
        while _width(head + tail) >= width and (head or tail):
            head, tail = (head[:-1], tail) if len(head) >= len(tail) else (head, tail[1:])
        text = f'{head}~{tail}'
    return text + ' ' * (width - _width(text))
