import itertools
import pickle
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_ecg import WAVES, plain_ecg

from edr_ros import detect_beats
from edr_ros.beats import emd
from edr_ros.beats.detectors import new_detector
from edr_ros.errors import InputError

NAMES = ('emd', 'pan_tompkins')
FORMS = {
    'emd': lambda samples, rate_hz: detect_beats(samples, rate_hz, 'emd'),
    'emd whole': emd.detect_whole_record,
    'pan_tompkins': lambda samples, rate_hz: detect_beats(samples, rate_hz, 'pan_tompkins'),
}
each_form = pytest.mark.parametrize('detect', FORMS.values(), ids=FORMS)


def assert_finds(peaks, ecg, from_s=0.0, within_s=0.045):
    first = from_s * ecg.sample_rate_hz
    expected = ecg.beats[ecg.beats >= first]
    reach = within_s * ecg.sample_rate_hz
    np.testing.assert_allclose(peaks[peaks >= expected[0] - reach], expected, rtol=0, atol=reach)


@each_form
@pytest.mark.parametrize(('rate_hz', 'heart', 'gain', 'offset'), [
    (250, 70, 1, 0), (50, 70, 1, 0), (1000, 70, 1, 0), (128.7, 70, -1, 0), (250, 220, 1, 0),
    (250, 30, 1, 0), (250, 70, 1e-3, 0), (250, 70, 2000, 8e6)])
def test_every_beat_is_found(detect, rate_hz, heart, gain, offset):
    ecg = plain_ecg(12, heart, duration_s=15, sample_rate_hz=rate_hz)
    assert_finds(detect(gain * ecg.millivolts + offset, rate_hz), ecg)


@each_form
@pytest.mark.parametrize('wave', [{'t': (0.25, 0.05, 1.0)}, {'q': (-0.035, 0.012, -1.05)}],
                         ids=['tall T', 'deep Q'])
def test_another_large_wave_is_not_a_beat(detect, wave):
    ecg = plain_ecg(12, 70, duration_s=15, waves=WAVES | wave)
    assert_finds(detect(ecg.millivolts, 250), ecg)


def test_emd_prefers_the_r_wave_to_a_slightly_deeper_q_wave():
    ecg = plain_ecg(12, 70, duration_s=15, waves=WAVES | {'q': (-0.035, 0.012, -1.05)})
    assert_finds(detect_beats(ecg.millivolts, 250, 'emd'), ecg, within_s=0.01)


def test_pan_tompkins_searches_back_for_a_small_beat():
    ecg = plain_ecg(12, 70, duration_s=20, swing=0, baseline_mv=0)
    ecg.millivolts[ecg.beats[12] - 40:ecg.beats[12] + 100] *= 0.42
    assert_finds(detect_beats(ecg.millivolts, 250, 'pan_tompkins'), ecg)


@each_form
@pytest.mark.parametrize('upset', ['spike', 'gain', 'flat', 'noise'])
def test_it_recovers_within_30_s(detect, upset):
    ecg = plain_ecg(12, 70, duration_s=45, sample_rate_hz=125)
    start = ecg.millivolts[:1000]
    if upset == 'spike':
        start[-1] = 1e9
    elif upset == 'gain':
        start *= 10
    else:
        start[:] = np.random.default_rng(0).normal(0, 5 * (upset == 'noise'), len(start))
    assert_finds(detect(ecg.millivolts, 125), ecg, from_s=38)


@each_form
@pytest.mark.parametrize('samples', [[], [1.0], [0.0] * 2000, [7.3] * 2000, [np.nan] * 2000],
                         ids=['empty', 'one', 'zero', 'level', 'lost'])
def test_no_signal_has_no_beats(detect, samples):
    assert len(detect(samples, 250)) == 0


@each_form
@settings(max_examples=15)
@given(st.lists(st.tuples(st.floats(), st.integers(1, 80)), max_size=30))
def test_any_samples_give_ordered_peaks_within_them(detect, runs):
    samples = np.array([value for value, length in runs for _ in range(length)])
    peaks = detect(samples, 100)
    assert np.all(np.diff(peaks) >= 20)
    assert np.all((peaks >= 0) & (peaks < len(samples)))


@pytest.mark.parametrize('name', NAMES)
@settings(max_examples=5)
@given(st.lists(st.integers(0, 1200), max_size=30))
def test_the_cut_of_the_stream_does_not_matter(name, cuts):
    samples = plain_ecg(duration_s=12, sample_rate_hz=100, noise_mv=0.2).millivolts
    detector = new_detector(name, 100)
    pieces = [detector.push(piece) for piece in np.split(samples, sorted(cuts))]
    assert [*itertools.chain(*pieces, detector.finish())] == [*detect_beats(samples, 100, name)]


@pytest.mark.parametrize(('name', 'delay_s'), [('emd', 3.5), ('pan_tompkins', 2.1)])
def test_delay_and_memory_are_bounded(name, delay_s):
    ecg = plain_ecg(duration_s=40, sample_rate_hz=100)
    detector = new_detector(name, 100)
    for end in range(10, len(ecg.millivolts), 10):
        assert np.all(end - detector.push(ecg.millivolts[end - 10:end]) <= 100 * delay_s + 10)
    assert len(pickle.dumps(detector)) < ecg.millivolts.nbytes / 4


def test_a_long_record_is_decomposed_in_pieces(monkeypatch):
    monkeypatch.setattr(emd, 'LONGEST_PIECE_S', 7.0)
    ecg = plain_ecg(duration_s=20)
    assert_finds(emd.detect_whole_record(ecg.millivolts, 250), ecg)


def test_without_pyemd_only_emd_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, 'PyEMD.EMD', None)
    with pytest.raises(InputError, match='pip install EMD-signal'):
        new_detector('emd', 250)
    ecg = plain_ecg(duration_s=10)
    assert_finds(detect_beats(ecg.millivolts, 250, 'pan_tompkins'), ecg)
