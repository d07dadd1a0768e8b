"""What the plots are given to draw."""
import math

import numpy as np
import pytest
from casualty_states import state
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.trials import simulated_ecg
from edr_ros.monitor.breathing.estimator import Waveform
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.reading import Reading
from edr_ros.monitor.status import Status
from edr_ros.ros.rqt import pictures
from edr_ros.ros.rqt.plot_widget import Plot, thinned
from edr_ros.views.roster import Listing
from edr_ros.views.signals import SWEEP_S, DerivedSignals, Sweep, Trend

SIZE = round(SWEEP_S * 100)


def chunk(first, count=20, patch_id=''):
    """At 100 Hz, with each sample's value its own number."""
    return EcgChunk('a', 0, first, 100.0, np.arange(first, first + count, dtype=np.float32),
                    patch_id=patch_id)


def shown(sweep):
    values = sweep.samples()[1]
    return sorted(values[np.isfinite(values)])


@given(st.lists(st.tuples(st.integers(0, 4000), st.integers(0, 3000)), min_size=1, max_size=12))
def test_each_sample_is_drawn_in_its_place_and_none_outlives_a_sweep(parts):
    sweep = Sweep()
    for first, count in parts:
        sweep.add(chunk(first, count), 0.0)
    values = sweep.samples()[1]
    places = np.flatnonzero(np.isfinite(values))
    assert (values[places] % SIZE == places).all()
    assert not len(places) or np.ptp(values[places]) < SIZE


def test_a_lost_chunk_leaves_a_gap_that_a_late_one_fills():
    sweep = Sweep()
    for first in (0, 40):
        sweep.add(chunk(first), 0.0)
    assert shown(sweep) == [*range(20), *range(40, 60)]
    sweep.add(chunk(20), 0.0)
    assert shown(sweep) == list(range(60))


def test_a_reboot_wipes_the_sweep_and_the_old_r_peaks():
    sweep, beats_s = Sweep(), np.array([0.1, 50.1, math.nan])
    sweep.add(chunk(5000), 0.0)
    assert sweep.beats(DerivedSignals(beats_s, None, 1.0)) == pytest.approx([50.1 % SWEEP_S])
    sweep.add(chunk(0), 2.0)
    assert shown(sweep) == list(range(20))
    assert not len(sweep.beats(DerivedSignals(beats_s, None, 1.0)))
    assert sweep.beats(DerivedSignals(beats_s, None, 3.0)) == pytest.approx([0.1])


def test_two_patches_under_one_id_are_not_mixed_and_a_replacement_takes_over():
    sweep = Sweep()
    sweep.add(chunk(0, patch_id='one'), 0.0)
    sweep.add(chunk(20, patch_id='two'), 0.1)
    assert shown(sweep) == list(range(20))
    assert 'share this id' in pictures.ecg_picture(sweep, None, 0.2).warning
    assert pictures.ecg_picture(sweep, None, 9.0).warning == 'No ECG for 9 s'
    sweep.add(chunk(40, patch_id='two'), 10.0)
    assert shown(sweep) == list(range(40, 60))
    assert not pictures.ecg_picture(sweep, None, 10.1).warning


def test_the_warning_about_a_second_patch_ends_when_it_is_taken_off():
    sweep = Sweep()
    sweep.add(chunk(0, patch_id='one'), 0.0)
    sweep.add(chunk(0, patch_id='two'), 0.1)
    for second in range(1, 6):
        sweep.add(chunk(20 * second, patch_id='one'), second)
    assert not pictures.ecg_picture(sweep, None, 5.0).warning


def test_the_trend_ignores_repeats_breaks_at_silence_and_restarts_with_a_replay():
    trend = Trend()
    for time_s in (100, 100, 105, 160):
        trend.add(state(reading_arrived_s=time_s))
    assert trend.series()[1] == pytest.approx([18, 18, math.nan, 18], nan_ok=True)
    trend.add(state(reading_arrived_s=5))
    assert list(trend.series()[0]) == [5]


@pytest.mark.parametrize(('status', 'unreported', 'wall_s', 'warning'), [
    (Status.OK, False, 1, ''),
    (Status.OK, False, 40, '40 s old'),
    (Status.OK, True, 1, 'No current reading'),
    (Status.APNOEA, False, 1, 'No rate: the breathing rhythm has vanished'),
])
def test_a_waveform_looks_live_only_with_a_current_rate(status, unreported, wall_s, warning):
    derived = DerivedSignals(np.empty(0), Waveform(0, 4, np.sin(np.arange(120.0))), 0.0)
    listing = Listing(state(reading=Reading(0, status)), 0, 0, unreported)
    assert pictures.breathing_picture(derived, listing, wall_s).warning == warning


def test_thinning_keeps_a_peak_of_one_sample():
    values = np.zeros(24_000)
    values[12_345], values[:5000] = 3.0, math.nan
    _, kept = thinned(np.arange(24_000.0), values, 600)
    assert (len(kept), np.nanmax(kept), np.isnan(kept[0])) == (1200, 3.0, True)


@pytest.mark.parametrize('values', [[], [0.0] * 50, [math.nan] * 50, [math.inf, 1, -math.inf],
                                    [3e38, -3e38] * 2000, [1e30] * 50])
def test_any_samples_are_drawn_inside_the_plot(values, application, no_qt_errors):
    sweep, plot = Sweep(), Plot((255, 255, 255))
    sweep.add(EcgChunk('a', 0, 2**64 - 5000, 2000.0, np.array(values, dtype=np.float32)), 0.0)
    derived = DerivedSignals(np.array(values), Waveform(0, 4, np.array(values or [0.0])), 0.0)
    for picture in (pictures.ecg_picture(sweep, derived, 0.0),
                    pictures.breathing_picture(derived, None, 0.0)):
        plot.show_picture(picture)
        assert not plot.grab().isNull()
        assert all(map(math.isfinite, picture.y_range))


def height_filled(sweep, first, millivolts):
    """The share of the plot's height that these samples take, once they have been added."""
    sweep.add(EcgChunk('a', 0, first, 250.0, millivolts), 0)
    picture = pictures.ecg_picture(sweep, None, 0)
    return (np.nanmax(picture.y) - np.nanmin(picture.y)) / np.ptp(picture.y_range)


@pytest.mark.parametrize('gain', [1e-6, 0.001, 1])
def test_beats_fill_the_plot_at_any_gain_and_a_heart_that_stops_looks_flat(gain):
    sweep, noise = Sweep(), np.random.default_rng(0).normal(0, 0.005, 3000)
    assert height_filled(sweep, 0, gain * simulated_ecg(12)) > 0.9
    assert height_filled(sweep, 3000, gain * noise) < 0.1


def test_the_last_bit_of_a_flat_line_does_not_look_like_beats():
    assert height_filled(Sweep(), 0, 0.002 * (np.arange(3000) % 200 == 0)) < 0.1
