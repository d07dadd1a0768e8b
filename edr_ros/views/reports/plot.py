"""The report behind `edr analyze --plot`: casualties' signals, rates and colours on one page."""
from __future__ import annotations

import io
import math
import os
import textwrap
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from edr_ros.errors import InputError
from edr_ros.monitor.reading import STEP_S
from edr_ros.monitor.status import Status
from edr_ros.pipeline import Row
from edr_ros.recordings.opening import AnyPath, naming
from edr_ros.support.optional import require
from edr_ros.support.text import printable
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Colour
from edr_ros.triage.urgency import by_urgency
from edr_ros.views.legend import attention_words
from edr_ros.views.reports import plot_panels as panels
from edr_ros.views.reports.plot_history import Excerpt, PlotHistory

FORMATS = ('png', 'pdf', 'svg')
MAX_LISTED = 60  # casualties whose colours fit on the page
MAX_DETAILED = 4  # of them, the most urgent also get their signals and rates

_MAX_BINS = 720  # about one for every two pixels; an hour at full detail
_MIN_BINS = 32
_BINS_IN_ALL = 50_000  # shared among the casualties, so that a large scene stays small too
_SILENT_S = 3 * STEP_S  # a rate older than this at the end of the recording is shown as NO DATA
_DOTS_PER_INCH = 120
_STYLE = {'font.size': 9, 'axes.spines.top': False, 'axes.spines.right': False,
          'axes.edgecolor': '#99a3ad', 'xtick.color': panels.MUTED, 'ytick.color': panels.MUTED}

# The page, in inches.
_WIDTH, _LEFT, _RIGHT, _MARGIN = 13.0, 1.3, 0.45, 0.15
_PANEL_GAP, _TICK_ROOM, _LANE = 0.12, 0.3, 0.36
_NOTES_WIDTH = 4.2  # beside the scene's colours, for each casualty's last state
_LABEL_LETTERS, _NOTE_LETTERS, _HEADING_LETTERS, _LINE_LETTERS = 13, 72, 70, 190


class PlotReport:
    """Collects rows in bounded memory, and draws them."""

    def __init__(self, path: AnyPath) -> None:
        """Check the path and matplotlib now, and not after hours of analysis."""
        self._path = Path(path)
        self._format = self._path.suffix.lower().removeprefix('.')
        self._histories: dict[str, PlotHistory] = {}
        with naming(self._path):
            if self._format not in FORMATS:
                raise InputError(f'a plot\'s name must end in one of .{", .".join(FORMATS)}')
            if self._path.is_dir():
                raise InputError('this is a folder')
            if not self._path.parent.is_dir():
                raise InputError('its folder does not exist')
            if not os.access(self._path if self._path.exists() else self._path.parent, os.W_OK):
                raise InputError('there is no permission to write it')
        require('matplotlib', 'matplotlib', '--plot')

    def add(self, row: Row) -> None:
        """Take a row, before the next one is made."""
        if row.casualty_id not in self._histories:
            self._histories[row.casualty_id] = PlotHistory(row)
        share = _BINS_IN_ALL // len(self._histories)
        self._histories[row.casualty_id].add(row, min(_MAX_BINS, max(_MIN_BINS, share)))

    def save(self) -> None:
        """Draw the page and write it. An earlier file of that name is replaced."""
        from matplotlib import style

        picture = io.BytesIO()  # so that a failure to draw leaves the earlier file whole
        with style.context(['default', _STYLE]):
            self._page().figure().savefig(picture, format=self._format, dpi=_DOTS_PER_INCH)
        with naming(self._path):
            self._path.write_bytes(picture.getvalue())

    def _page(self) -> _Page:
        states = by_urgency(
            CasualtyState(name, history.last.assessment, history.last.colour_since_s)
            for name, history in self._histories.items())
        histories = [self._histories[state.casualty_id] for state in states]
        page = _Page()
        if not histories:
            page.heading('No readings: the recording is too short')
            return page
        span_s = (min(0.0, *(history.bins[0].start_s for history in histories)),
                  max(history.bins[-1].end_s for history in histories))
        if len(histories) > 1:
            _add_scene(page, histories, span_s)
        for history in histories[:MAX_DETAILED]:
            _add_casualty(page, history, span_s, scale=1.0 if len(histories) == 1 else 0.7)
        page.line('Grey: rate withheld, and why.   Purple line: needs attention; thin for the '
                  'patch, thick if urgent.')
        page.line('Blue bar: the stretch of ECG shown above; its last beats get their dots only '
                  'in the next reading.')
        return page


class _Page:
    """Stacks text and panels downwards, in inches, on a figure that grows to hold them."""

    def __init__(self) -> None:
        from matplotlib.figure import Figure

        # Until its height is known the figure is one inch high, and the content hangs below it.
        self._figure = Figure(figsize=(_WIDTH, 1.0))
        self._depth = _MARGIN

    def space(self, inches: float) -> None:
        self._depth += inches

    def heading(self, text: str, colour: Colour | None = None) -> None:
        self.space(0.32)
        self._text(_LEFT, _literal(text, _HEADING_LETTERS), fontsize=14, fontweight='bold')
        if colour is not None:
            self._text(_MARGIN + 0.05, str(colour).upper(), color=panels.INKS[colour],
                       fontweight='bold', bbox={'facecolor': panels.FILLS[colour], 'linewidth': 0})
        self.space(0.04)

    def line(self, text: str, ink: str = panels.MUTED) -> None:
        for part in textwrap.wrap(text, _LINE_LETTERS, max_lines=3):
            self.space(0.19)
            self._text(_LEFT, _literal(part, _LINE_LETTERS), color=ink)
        self.space(0.08)

    def panel(self, label: str, height: float, span_s: tuple[float, float],
              labelled: bool = False, spare_width: float = 0.0) -> Any:
        width = _WIDTH - _LEFT - _RIGHT - spare_width
        axes = self._figure.add_axes((_LEFT / _WIDTH, -self._depth - height, width / _WIDTH,
                                      height))
        panels.set_time_axis(axes, *span_s, labelled)
        axes.text((_MARGIN - _LEFT) / width, 0.5, label, transform=axes.transAxes, va='center')
        self.space(height + (_TICK_ROOM if labelled else _PANEL_GAP))
        return axes

    def figure(self) -> Any:
        """The finished figure."""
        height = self._depth + _MARGIN
        self._figure.set_figheight(height)
        for text in self._figure.texts:
            text.set_y(1 + text.get_position()[1] / height)
        for axes in self._figure.axes:
            left, bottom, width, own_height = axes.get_position().bounds
            axes.set_position((left, 1 + bottom / height, width, own_height / height))
        return self._figure

    def _text(self, left: float, text: str, **style: Any) -> None:
        self._figure.text(left / _WIDTH, -self._depth, text, **style)


def _add_scene(page: _Page, histories: Sequence[PlotHistory], span_s: tuple[float, float]) -> None:
    """Every casualty's colour over time, the most urgent first."""
    listed = histories[:MAX_LISTED]
    colours = [history.last.assessment.colour for history in histories]
    counts = ', '.join(f'{colours.count(colour)} {colour}' for colour in dict.fromkeys(colours))
    page.heading(f'{len(histories)} casualties: {counts}')
    page.line('Colour over time, and the last reading of '
              + ('each' if listed == list(histories) else f'the {len(listed)} most urgent')
              + f'. The first {min(MAX_DETAILED, len(listed))} follow in detail.')
    axes = page.panel('', _LANE * len(listed), span_s, labelled=True, spare_width=_NOTES_WIDTH)
    axes.set_ylim(len(listed) - 0.5, -0.5)
    axes.set_yticks(range(len(listed)))
    axes.set_yticklabels([_literal(each.last.casualty_id, _LABEL_LETTERS) for each in listed],
                         color='black')
    for lane, history in enumerate(listed):
        panels.draw_colours(axes, history, lane)
        row = history.last
        silent = span_s[1] - row.time_s > _SILENT_S
        vitals = f'NO DATA since {panels.clock(row.time_s)}' if silent else _rate_words(row)
        note = f'{vitals}\n{_literal(row.assessment.reason, _NOTE_LETTERS, keep_end=0)}'
        axes.text(1.015, lane, note, transform=axes.get_yaxis_transform(), va='center',
                  fontsize=panels.SMALL_POINTS - 0.5)


def _add_casualty(page: _Page, history: PlotHistory, span_s: tuple[float, float],
                  scale: float) -> None:
    """One casualty: an excerpt of the signals, and then the whole recording's readings."""
    row, excerpt = history.last, history.excerpt
    assessment = row.assessment
    page.heading(row.casualty_id, assessment.colour)
    flags = ['Provisional.'] * assessment.provisional
    flags += [f'{attention_words(assessment).capitalize()}.'] * assessment.needs_attention
    page.line(' '.join([f'At {panels.clock(row.time_s)}: {assessment.reason}.', *flags]), 'black')
    if excerpt:
        page.line(f'ECG and beats behind the {excerpt.caption}, at '
                  f'{panels.clock(excerpt.row.time_s)}: {_rate_words(excerpt.row)}')
        panels.draw_ecg(page.panel('ECG', 1.6 * scale, _span_of(excerpt)), excerpt)
        panels.draw_breathing(page.panel('breathing', 0.9 * scale, _span_of(excerpt), True),
                              excerpt)

    page.line(_overview_words(history))
    axes = page.panel('breaths\na minute', 2.1 * scale, span_s)
    panels.draw_rate(axes, history)
    if excerpt:
        axes.plot(_span_of(excerpt), [1, 1], transform=axes.get_xaxis_transform(), clip_on=False,
                  color='#5dade2', linewidth=4, solid_capstyle='butt', marker='s', markersize=3)
    panels.draw_confidence(page.panel('confidence', 0.55 * scale, span_s), history)
    panels.draw_heart_rate(page.panel('beats\na minute', 1.5 * scale, span_s), history)
    axes = page.panel('triage', 0.4, span_s, labelled=True)
    axes.set(ylim=(0.5, -0.5), yticks=[])
    panels.draw_colours(axes, history)


def _span_of(excerpt: Excerpt) -> tuple[float, float]:
    start_s = excerpt.origin_s + excerpt.trace.start_s
    return min(start_s, excerpt.row.time_s - 1), excerpt.row.time_s


def _rate_words(row: Row) -> str:
    reading = row.reading
    breaths = (f'{reading.breaths_per_minute:.0f} breaths a minute' if reading.status is Status.OK
               else reading.status.description)
    if math.isfinite(reading.beats_per_minute):
        return f'{breaths}, {reading.beats_per_minute:.0f} beats a minute'
    return breaths


def _overview_words(history: PlotHistory) -> str:
    statuses = sum((each.statuses for each in history.bins), Counter[Status]())
    total = statuses.total()
    words = f'The whole recording: {statuses.pop(Status.OK, 0)} of {total} readings gave a rate.'
    if statuses:
        reasons = (f'{count} {panels.status_words(status)}'
                   for status, count in statuses.most_common())
        words += f' Withheld: {", ".join(reasons)}.'
    if events := Counter(event for each in history.bins for event in each.heart_events.elements()):
        counts = (f'{count} {event.words}' for event, count in events.most_common())
        words += f' Readings with heart events: {", ".join(counts)}.'
    if history.bin_s > STEP_S:
        words += f' Each point is the mean, range and gravest colour of {history.bin_s:g} s.'
    return words


def _literal(text: str, most: int, keep_end: int = 4) -> str:
    """Users' text for matplotlib: never read as a formula, and with missing glyphs escaped."""
    from matplotlib import font_manager

    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    text = ''.join(letter if font.get_char_index(ord(letter)) else ascii(letter)[1:-1]
                   for letter in printable(text))
    if len(text) > most:  # ids often differ only at their end
        text = f'{text[:most - keep_end - 1]}\N{HORIZONTAL ELLIPSIS}{text[len(text) - keep_end:]}'
    return text.replace('$', r'\$')
