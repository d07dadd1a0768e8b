"""The panels of the report. Each draws one thing on a matplotlib `Axes`."""
from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.reading import STEP_S
from edr_ros.monitor.status import Status
from edr_ros.triage.observation import Colour
from edr_ros.triage.protocol import (
    RULES,
)
from edr_ros.triage.settings import TriageSettings
from edr_ros.views.reports.plot_history import Bin, Excerpt, PlotHistory, Spread

FILLS = {Colour.UNKNOWN: '#d5d8dc', Colour.GREEN: '#1e8449', Colour.YELLOW: '#f7d038',
         Colour.RED: '#d62728', Colour.BLACK: '#111111'}
INKS = {colour: 'black' if colour in (Colour.UNKNOWN, Colour.YELLOW) else 'white'
        for colour in Colour}
ATTENTION = '#7b3fa0'
MUTED = '#5d6d7e'
SMALL_POINTS = 8

_SIGNAL = '#1b2631'
_BREATH = '#1f77b4'
_BEAT = '#e67e22'
_WITHHELD = '#e5e7e9'
_EVENT = '#fde3cf'
_EVENT_GRAVITY = (HeartEvent.FIBRILLATION, HeartEvent.VENTRICULAR_RUN, HeartEvent.PAUSE,
                  HeartEvent.SLOW, HeartEvent.FAST)
_HEADROOM_PER_MINUTE = 8.0
_MAX_DOTS = 150  # more than this merge into a thick line
_LETTER_INCHES = 0.07  # the mean width of a letter at SMALL_POINTS
_TICKS_S = (5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400,
            172800, 604800)
_INCHES_PER_TICK = 0.9

_K = TypeVar('_K', bound=Hashable)


def clock(time_s: float) -> str:
    """A time as m:ss, or as h:mm:ss from an hour on."""
    minutes, seconds = divmod(round(max(0.0, time_s)), 60)
    hours, minutes = divmod(minutes, 60)
    return f'{hours}:{minutes:02}:{seconds:02}' if hours else f'{minutes}:{seconds:02}'


def status_words(status: Status) -> str:
    """The status in a word or two."""
    return str(status).replace('_', ' ')


def set_time_axis(axes: Any, start_s: float, end_s: float, labelled: bool) -> None:
    """Set the span, with ticks at round times. Do it first: labels are fitted to the span."""
    most = _width_inches(axes) / _INCHES_PER_TICK
    step_s = next((each for each in _TICKS_S if (end_s - start_s) / each <= most), end_s - start_s)
    ticks = np.arange(math.ceil(start_s / step_s), end_s // step_s + 1) * step_s
    axes.set_xticks(ticks)
    axes.set_xticklabels([clock(tick) if labelled else '' for tick in ticks])
    axes.set_xlim(start_s, end_s)


def draw_ecg(axes: Any, excerpt: Excerpt) -> None:
    """The ECG, with a dot on each beat."""
    trace = excerpt.trace
    times_s = trace.start_s + np.arange(len(trace.millivolts)) / trace.sample_rate_hz
    axes.yaxis.set_major_formatter('{x:.5g}')
    axes.locator_params('y', nbins=4)
    if not np.isfinite(trace.millivolts).any():
        _say(axes, 'no samples')
        return
    axes.plot(excerpt.origin_s + times_s, trace.millivolts, color=_SIGNAL, linewidth=0.6)
    axes.plot(excerpt.origin_s + trace.beats_s,
              np.interp(trace.beats_s, times_s, trace.millivolts), 'o', color=_BEAT, markersize=3)


def draw_breathing(axes: Any, excerpt: Excerpt) -> None:
    """The breathing waveform. Under a withheld rate it is greyed, as it may be only noise."""
    wave = excerpt.trace.breathing
    axes.set_yticks([])
    if wave is not None:
        start_s = excerpt.origin_s + wave.start_s
        times_s = start_s + np.arange(len(wave.values)) / wave.sample_rate_hz
        # One that ends before this reading's step is left over from an earlier window.
        if len(times_s) and times_s[-1] > excerpt.row.time_s - STEP_S:
            trusted = excerpt.row.reading.status is Status.OK
            axes.plot(times_s, wave.values, color=_BREATH if trusted else '#aab2bb')
            return
    _say(axes, 'no breathing waveform')


def draw_rate(axes: Any, history: PlotHistory) -> None:
    """The breathing rate against the protocol's limits, and why it was withheld."""
    bins = history.bins
    top = _HEADROOM_PER_MINUTE + max(max(each.breaths.high, *RULES[each.protocol].limits)
                                     for each in bins)
    axes.set_ylim(0, top)
    for status, start_s, end_s in _runs(history, _withheld_as):
        if status is not None:
            axes.axvspan(start_s, end_s, facecolor=_WITHHELD, edgecolor='white', linewidth=0.3)
            _label_span(axes, status_words(status), start_s, end_s)
    for protocol, start_s, end_s in _runs(history, lambda each: each.protocol, across_gaps=True):
        low, high = RULES[protocol].breaths_per_minute
        for limit, edge in ((high, top), (low, 0.0)):
            if limit:
                axes.fill_between([start_s, end_s], limit, edge, color=FILLS[Colour.RED],
                                  alpha=0.08, linewidth=0)
                axes.hlines(limit, start_s, end_s, FILLS[Colour.RED], '--', linewidth=0.9)
        text = f' {RULES[protocol].title} limit'
        if _fits(axes, text, start_s, end_s):
            axes.text(start_s, high, text, color=FILLS[Colour.RED], va='bottom',
                      fontsize=SMALL_POINTS)
    _draw_series(axes, history, lambda each: each.breaths, _BREATH)


def draw_confidence(axes: Any, history: PlotHistory) -> None:
    """The confidence of each rate that was given."""
    axes.set_ylim(-0.08, 1.12)
    axes.set_yticks([0, 1])
    _draw_series(axes, history, lambda each: each.confidence, MUTED)


def draw_heart_rate(axes: Any, history: PlotHistory) -> None:
    """The heart's events and its rate, on a scale wide enough that a steady one looks steady."""
    for event, start_s, end_s in _runs(history, _gravest_event):
        if event is not None:  # a reading describes the 5 s before it
            axes.axvspan(start_s - STEP_S, end_s - STEP_S, facecolor=_EVENT, edgecolor='white',
                         linewidth=0.3)
            _label_span(axes, event.words, start_s - STEP_S, end_s - STEP_S)
    known = [each.beats for each in history.bins if each.beats.count]
    if not known:
        _say(axes, 'no heart rate')
        return
    bottom = min(each.low for each in known) - 2 * _HEADROOM_PER_MINUTE
    top = max(each.high for each in known) + 2 * _HEADROOM_PER_MINUTE
    axes.set_ylim(max(0.0, bottom), top)
    for protocol, start_s, end_s in _runs(history, lambda each: each.protocol, across_gaps=True):
        axes.hlines(TriageSettings().heart_limits(protocol), start_s, end_s,
                    FILLS[Colour.RED], '--', linewidth=0.9)
    _draw_series(axes, history, lambda each: each.beats, _BEAT)


def draw_colours(axes: Any, history: PlotHistory, lane: int = 0) -> None:
    """The triage colour as a bar that names it, with a line beneath while it needs attention."""
    def span(start_s: float, end_s: float, top: float, bottom: float, fill: str) -> None:
        axes.fill_between([start_s, end_s], lane + top, lane + bottom, color=fill, linewidth=0)

    for colour, start_s, end_s in _runs(history, lambda each: each.colour):
        span(start_s, end_s, -0.4, 0.22, FILLS[colour])
        for text in (str(colour), '?' if colour is Colour.UNKNOWN else str(colour)[0].upper()):
            if _fits(axes, text, start_s, end_s):
                axes.text((start_s + end_s) / 2, lane - 0.07, text, color=INKS[colour],
                          ha='center', va='center', fontsize=SMALL_POINTS)
                break
    for attention, start_s, end_s in _runs(history, lambda each: each.attention):
        if attention:  # the more pressing, the thicker
            span(start_s, end_s, 0.26, 0.21 + 0.08 * attention, ATTENTION)


def _draw_series(axes: Any, history: PlotHistory, pick: Callable[[Bin], Spread], ink: str) -> None:
    """Each bin's mean, in a band from its least to its greatest. The line breaks at each gap."""
    points = []
    for stretch in _stretches(history):
        for each in stretch:
            spread = pick(each)
            time_s = (each.start_s + each.end_s - STEP_S) / 2  # the mean of its readings' times
            points.append((time_s, spread.mean, spread.low, spread.high))
        points.append((math.nan,) * 4)
    times_s, means, lows, highs = np.where(np.isfinite(points), points, np.nan).T
    if history.bin_s > STEP_S:
        axes.vlines(times_s, lows, highs, ink, alpha=0.35, linewidth=1.4)
    known = np.pad(np.isfinite(means), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    axes.plot(times_s, means, color=ink, linewidth=1.2, marker='o', markersize=2.5, clip_on=False,
              markevery=None if len(means) <= _MAX_DOTS else list(np.flatnonzero(alone)))


def _withheld_as(each: Bin) -> Status | None:
    """The commonest reason, where most of a bin's rates were withheld."""
    reasons = Counter({status: count for status, count in each.statuses.items()
                       if status is not Status.OK})
    return reasons.most_common(1)[0][0] if reasons.total() > each.statuses[Status.OK] else None


def _gravest_event(each: Bin) -> HeartEvent | None:
    return next((event for event in _EVENT_GRAVITY if event in each.heart_events), None)


def _label_span(axes: Any, text: str, start_s: float, end_s: float) -> None:
    flat = _fits(axes, text, start_s, end_s)
    if flat or _fits(axes, 'X', start_s, end_s):
        axes.text((start_s + end_s) / 2, 0.04, text, transform=axes.get_xaxis_transform(),
                  rotation=0 if flat else 90, ha='center', va='bottom', color=MUTED,
                  fontsize=SMALL_POINTS)


def _stretches(history: PlotHistory) -> list[list[Bin]]:
    """The bins, split wherever no reading came."""
    stretches: list[list[Bin]] = []
    for each in history.bins:
        if not stretches or each.start_s - stretches[-1][-1].end_s > history.bin_s / 2:
            stretches.append([])
        stretches[-1].append(each)
    return stretches


def _runs(history: PlotHistory, key: Callable[[Bin], _K],
          across_gaps: bool = False) -> list[tuple[_K, float, float]]:
    """Each value of `key`, with the start and the end of a run of bins that share it."""
    runs = []
    for stretch in [history.bins] if across_gaps else _stretches(history):
        for value, group in itertools.groupby(stretch, key):
            bins = list(group)
            runs.append((value, bins[0].start_s, bins[-1].end_s))
    return runs


def _width_inches(axes: Any) -> float:
    return float(axes.get_position().width * axes.figure.get_figwidth())


def _fits(axes: Any, text: str, start_s: float, end_s: float) -> bool:
    left_s, right_s = axes.get_xlim()
    room_inches = _width_inches(axes) * (end_s - start_s) / (right_s - left_s)
    return bool(room_inches >= (len(text) + 1) * _LETTER_INCHES)


def _say(axes: Any, text: str) -> None:
    axes.set_yticks([])
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha='center', va='center', color=MUTED)
