import numpy as np
import pytest
from scipy import signal

from edr_ros.dsp.bands import Band, butterworth, kaiser_band_pass, resampled
from edr_ros.dsp.morlet import morlet_transform

RATE_HZ = 200.0
TIMES_S = np.arange(4000) / RATE_HZ
MIDDLE = slice(1000, 3000)


def tone(frequency_hz):
    return np.sin(2 * np.pi * frequency_hz * TIMES_S)


@pytest.mark.parametrize('band_pass', [butterworth, kaiser_band_pass])
def test_a_band_pass_keeps_its_band_in_place_and_drops_the_rest(band_pass):
    filtered = band_pass(1e6 + tone(1) + tone(14) + tone(60), RATE_HZ, Band(10, 18))
    np.testing.assert_allclose(filtered[MIDDLE], tone(14)[MIDDLE], atol=0.03)


def test_a_cutoff_above_the_nyquist_frequency_is_lowered():
    filtered = butterworth(tone(2), RATE_HZ, Band(0, 500))
    np.testing.assert_allclose(filtered[MIDDLE], tone(2)[MIDDLE], atol=0.01)


def test_resampling_keeps_an_offset_and_does_not_alias():
    slow = resampled(1e6 + tone(0.5) + tone(9), RATE_HZ, 10.0)
    np.testing.assert_allclose(slow[20:-20], 1e6 + tone(0.5)[::20][20:-20], atol=0.01)


def test_a_tone_keeps_its_amplitude_and_phase_in_its_morlet_row():
    rows = morlet_transform(3 * tone(5), RATE_HZ, np.array([2.5, 5.0, 15.0]))[:, MIDDLE]
    np.testing.assert_allclose(np.abs(rows).mean(axis=1), [0, 3, 0], atol=0.01)
    np.testing.assert_allclose(rows[1].real, 3 * tone(5)[MIDDLE], atol=0.01)


@pytest.mark.parametrize('shape', [(400,), (3, 400), (3, 20)])
def test_the_butterworth_filter_agrees_with_scipys(shape):
    values = 5 + np.random.default_rng(0).normal(size=shape)
    sections = signal.butter(2, (0.2, 1.5), 'bandpass', fs=10, output='sos')
    expected = signal.sosfiltfilt(sections, values, padtype='even', padlen=min(50, shape[-1] - 1))
    np.testing.assert_allclose(butterworth(values, 10, Band(0.2, 1.5)), expected, atol=1e-9)
