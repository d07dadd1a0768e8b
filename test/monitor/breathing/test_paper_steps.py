"""The papers' steps, with their published settings, on signals whose answer is known."""
import math

import numpy as np
import pytest
from plain_ecg import plain_ecg
from scipy import signal

from edr_ros.monitor.breathing.papers import ica, modulation, rates, spline, ten_features, wavelet
from edr_ros.monitor.breathing.papers.features import FEATURES
from edr_ros.monitor.breathing.papers.live import WIDE_BAND
from edr_ros.monitor.breathing.papers.qrs import delineate


def breathing(per_minute, rate_hz, duration_s=60):
    times_s = np.arange(duration_s * rate_hz) / rate_hz
    noise = 0.02 * np.random.default_rng(0).standard_normal(len(times_s))
    return np.sin(2 * np.pi * per_minute / 60 * times_s + 1) + noise


@pytest.mark.parametrize('sign', [1, -1])
@pytest.mark.parametrize(('feature', 'expected'), {
    'am_area': (0.06 * 1.1 + 0.02 * 0.3) / 2, 'am_qr': 1.1, 'am_r': 1.0,
    'am_q': -0.1, 'sm_qr': 55, 'sm_rs': -35, 'fm_qs': 0.06, 'fm_rr': 1.0,
    'sm_angle': math.pi - math.atan(0.4 * 55) - math.atan(0.4 * 35),
    'bm_qrs': -0.02 * 0.1 / 2 + 0.02 * 0.9 / 2 + 0.04 * 0.6 / 2 - 0.02 * 0.4 / 2}.items())
def test_the_features_of_a_triangular_beat(feature, expected, sign):
    beat = np.interp(np.arange(500), [230, 240, 250, 270, 280], [0, -0.1, 1, -0.4, 0])
    slightly_off = 255 + 500 * np.arange(5)
    beats = delineate(sign * np.tile(beat, 5), 500, slightly_off)
    np.testing.assert_allclose(FEATURES[feature](beats), expected)


@pytest.mark.parametrize('estimate', [rates.mason_rate, rates.autoregressive_rate,
                                      rates.spectral_rate])
def test_a_rate_estimator_reads_a_sine_and_not_a_level(estimate):
    assert estimate(breathing(17, 5), 5, WIDE_BAND) == pytest.approx(17, abs=0.3)
    assert math.isnan(estimate(np.ones(300), 5, WIDE_BAND))


def test_mason_counts_a_double_hump_once_and_ignores_a_low_peak():
    breath = [0, 3, 2, 2, 2, 3, 0, -3, -2, -2, -3, -2]
    np.testing.assert_allclose(rates.mason_breaths_s(np.tile(breath, 3), 4), [0.25, 3.25, 6.25])


def test_burg_recovers_a_known_model():
    model = [1, -1.2, 0.7]
    values = signal.lfilter([1], model, np.random.default_rng(0).standard_normal(20000))
    np.testing.assert_allclose(rates.burg(values, 2), model, atol=0.02)


def test_the_published_sines_cannot_see_fast_breathing():
    assert spline.measure(breathing(20, 10)).breaths_per_minute == pytest.approx(20, abs=0.3)
    assert spline.measure(breathing(36, 10)).breaths_per_minute < 30
    widened = spline.measure(breathing(36, 10), sines=WIDE_BAND)
    assert widened.breaths_per_minute == pytest.approx(36, abs=0.5)


@pytest.mark.parametrize(('previous', 'band'), [(math.nan, (0.1, 1)), (12, (0.1, 0.4)),
                                                (30, (0.34, 0.7))])
def test_the_adaptive_band(previous, band):
    assert spline.adaptive_band(previous) == pytest.approx(band)


def test_the_published_feature_band_hides_fast_breathing():
    mixed = breathing(36, 5) + 0.3 * breathing(15, 5)
    for band, expected in ((ten_features.PUBLISHED_BAND, 15), (WIDE_BAND, 36)):
        rate = rates.mason_rate(ten_features.band_passed(mixed, band), 5, band)
        assert rate == pytest.approx(expected, abs=1)


def test_wavelet_takes_the_median_over_its_signals():
    signals = [breathing(per_minute, 125) for per_minute in (14, 16, 22)]
    assert wavelet.measure(signals, 125).breaths_per_minute == pytest.approx(16, abs=0.3)


def test_modulation_needs_only_the_swing_of_the_beats():
    ecg = plain_ecg(22, baseline_mv=0)
    rate = modulation.modulation_rate(modulation.amplitudes(ecg.millivolts, 250))
    assert rate == pytest.approx(22, abs=0.3)


def test_ica_follows_the_chest_and_repeats_itself():
    ecg = plain_ecg(13, duration_s=240, noise_mv=0.02)
    first, second = (ica.breathing_component(ecg.millivolts, 250, ecg.beats) for _ in range(2))
    np.testing.assert_array_equal(first.values, second.values)
    assert abs(np.corrcoef(first.values, ecg.chest[ecg.beats])[0, 1]) > 0.9


def test_ica_finds_nothing_in_identical_beats():
    beat = plain_ecg(duration_s=0.8).millivolts
    assert ica.breathing_component(np.tile(beat, 50), 250, 100 + 200 * np.arange(50)) is None
