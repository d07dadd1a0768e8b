"""Decides what each of the selected casualty's plots shows, and when it must not be trusted."""
from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.status import Status
from edr_ros.ros.rqt.plot_widget import PlotPicture
from edr_ros.triage.protocol import RULES, Protocol
from edr_ros.views.legend import duration_text
from edr_ros.views.roster import Listing
from edr_ros.views.signals import QUIET_S, SWEEP_S, TREND_GAP_S, DerivedSignals, Sweep, Trend

TREND_SPANS_S = (120.0, 300.0, 600.0, 1800.0)


def ecg_picture(sweep: Sweep, derived: DerivedSignals | None, wall_s: float) -> PlotPicture:
    """The live ECG, with its R peaks."""
    quiet_s = wall_s - sweep.heard_wall_s
    if math.isinf(quiet_s):
        return PlotPicture('ECG', warning='No ECG received')
    warning = ''
    if quiet_s > QUIET_S:
        warning = f'No ECG for {duration_text(quiet_s)}'
    elif sweep.lead_off:
        warning = 'The patch is off the skin'
    elif sweep.shared_id:
        warning = 'Several patches share this id'
    places_s, millivolts = sweep.samples()
    beats = sweep.beats(derived)
    low, high = _extent(millivolts, sweep.least_span_mv(len(beats) > 1))
    return PlotPicture('ECG',
                       f'\N{BLACK CIRCLE} R peak    1 s a division    {high - low:.3g} mV high',
                       places_s, millivolts, (0.0, SWEEP_S), (low, high), x_grid=1.0,
                       marks=beats, cursor=sweep.cursor_s, warning=warning)


def breathing_picture(derived: DerivedSignals | None, listing: Listing | None,
                      wall_s: float) -> PlotPicture:
    """The breathing waveform, greyed whenever there is no current rate."""
    title, warning = 'Breathing, from the ECG', ''
    reading = None if listing is None or listing.stale else listing.state.reading
    if reading is None:
        warning = 'No current reading'
    elif reading.status is not Status.OK:
        warning = f'No rate: {reading.status.description}'
    elif derived is None:
        warning = 'Waiting for the next reading'
    elif derived.breathing is None:
        warning = 'This method has no waveform'
    elif wall_s - derived.heard_wall_s > TREND_GAP_S:
        warning = f'{duration_text(wall_s - derived.heard_wall_s)} old'
    if derived is None or derived.breathing is None:
        return PlotPicture(title, warning=warning)
    values, rate_hz = derived.breathing.values, derived.breathing.sample_rate_hz
    span_s = len(values) / rate_hz
    return PlotPicture(title, f'{span_s:.0f} s up to the newest reading',
                       np.arange(len(values)) / rate_hz, values, (0.0, span_s),
                       _extent(values, 1e-12), x_grid=max(5.0, span_s / 30), warning=warning)


def trend_pictures(trend: Trend, listing: Listing | None) -> tuple[PlotPicture, PlotPicture]:
    """The breathing rate against its protocol's limits, and the heart rate."""
    times_s, breaths, beats = trend.series()
    ago_s = times_s - (listing.now_s if listing else 0.0)
    oldest_s = -ago_s.min(initial=0.0)
    span_s = next((span for span in TREND_SPANS_S if span >= oldest_s), TREND_SPANS_S[-1])
    recent = ago_s >= -span_s
    frame = PlotPicture('', f'last {span_s / 60:.0f} min', ago_s[recent], x_range=(-span_s, 0.0),
                        x_grid=span_s / (4 if span_s == TREND_SPANS_S[0] else 5))
    rate_limits = RULES[listing.state.assessment.protocol if listing else Protocol.START].limits
    breaths_top = _ceiling(breaths, max(rate_limits) + 15)
    beats_top = _ceiling(beats, 150.0)
    return (replace(frame, title='Breaths a minute', y=breaths[recent], y_range=(0.0, breaths_top),
                    y_ticks=(0.0, breaths_top), limits=rate_limits),
            replace(frame, title='Beats a minute', y=beats[recent], y_range=(0.0, beats_top),
                    y_ticks=(0.0, beats_top / 2, beats_top)))


def _extent(values: FloatArray, least_span: float) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 0.0)
    margin = max(0.0, least_span - (high - low)) / 2
    return low - margin, high + margin


def _ceiling(rates: FloatArray, least: float) -> float:
    """The top of a rate's axis, in steps of 15 so that it seldom moves."""
    return 15.0 * math.ceil(rates[np.isfinite(rates)].max(initial=least) / 15)
