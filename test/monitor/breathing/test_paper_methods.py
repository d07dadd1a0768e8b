"""The papers' methods as they run by name."""
import math
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_ecg import plain_ecg

from edr_ros import Monitor, Status
from edr_ros.errors import InputError
from edr_ros.monitor.breathing.estimator import Window
from edr_ros.monitor.breathing.methods import METHODS, find_method
from edr_ros.monitor.chunk import cut
from edr_ros.pipeline import analyze
from edr_ros.triage.observation import Colour

PAPER_METHODS = [name for name in METHODS if name != 'fusion']
ONE_OF_EACH_KIND = ['ica', 'am_qr', 'sm_qr_ar', 'wavelet', 'modulation', 'spline_pav', 'spline']
every_method = pytest.mark.parametrize('method', PAPER_METHODS)
each_kind = pytest.mark.parametrize('method', ONE_OF_EACH_KIND)


def estimate(method, millivolts, beats, sample_rate_hz=250.0):
    window = Window(sample_rate_hz, 0, millivolts, np.zeros(len(millivolts), bool), beats)
    return find_method(method).new_estimator(sample_rate_hz).update(window)


def last_reading(method, ecg, ppg=None):
    return Monitor(ecg.sample_rate_hz, method).push(ecg.millivolts, ppg)[-1]


@every_method
@pytest.mark.parametrize(('breaths', 'beats'), [(15, 96), (38, 130)])
def test_it_reads_calm_and_fast_breathing_and_gives_the_waveform(method, breaths, beats):
    monitor = Monitor(250, method)
    noise_mv = 0.02 if method == 'ica' else 0.002  # without noise, a harmonic is as sharp
    monitor.push(plain_ecg(breaths, beats, duration_s=40, noise_mv=noise_mv).millivolts)
    assert monitor.read().breaths_per_minute == pytest.approx(breaths, abs=1.5)
    waveform = monitor.trace().breathing
    times_s = waveform.start_s + np.arange(len(waveform.values)) / waveform.sample_rate_hz
    assert times_s[-1] == pytest.approx(40, abs=0.5)
    tone = np.exp(2j * np.pi * breaths / 60 * times_s)
    assert abs(np.corrcoef(waveform.values, tone)[0, 1]) * math.sqrt(2) > 0.7


@each_kind
@pytest.mark.parametrize(('rate_hz', 'gain', 'offset'), [(1000, 1e-3, 0), (128.7, -2000, 8e6)])
def test_rate_gain_and_offset_do_not_matter(method, rate_hz, gain, offset):
    ecg = plain_ecg(duration_s=40, sample_rate_hz=rate_hz, swing=0.2, noise_mv=0.01)
    reading = Monitor(rate_hz, method).push(gain * ecg.millivolts + offset)[-1]
    assert reading.breaths_per_minute == pytest.approx(15, abs=3)


@every_method
def test_it_is_not_silent_on_slow_clean_breathing(method):
    ecg = plain_ecg(11, 66, duration_s=60, noise_mv=0.01)
    rates = [each.breaths_per_minute for each in Monitor(250, method).push(ecg.millivolts)[5:]]
    assert np.isfinite(rates).mean() > 0.5


@every_method
def test_it_is_not_silent_on_a_clean_patient_at_11_a_minute(yardstick, method):
    record = next(each for each in yardstick.records('bidmc') if each.name == 'bidmc27')
    readings = Monitor(record.fs, method).push(record.ecg[:round(90 * record.fs)])[5:]
    assert np.mean([abs(each.breaths_per_minute - 11) < 3 for each in readings]) > 0.5


@each_kind
@pytest.mark.parametrize(('breaths', 'beats', 'baseline_mv'), [(36, 60, 0.1), (36, 60, 0),
                                                               (42, 70, 0), (45, 60, 0.1)])
def test_aliased_fast_breathing_never_reads_as_calm(method, breaths, beats, baseline_mv):
    ecg = plain_ecg(breaths, beats, duration_s=40, baseline_mv=baseline_mv)
    assert not any(each.breaths_per_minute <= 30
                   for each in Monitor(250, method).push(ecg.millivolts))


def test_an_alias_is_ambiguous_and_names_both_rates():
    reading = last_reading('am_qr', plain_ecg(36, 60))
    assert reading.status is Status.AMBIGUOUS
    assert reading.candidates_per_minute == pytest.approx((24, 36), abs=1.5)


@pytest.mark.parametrize(('breaths', 'baseline_mv'), [(12, 0), (24, 0.1)])
def test_calm_breathing_with_a_slow_heart_is_answered(breaths, baseline_mv):
    reading = last_reading('am_qr', plain_ecg(breaths, 60, baseline_mv=baseline_mv))
    assert reading.breaths_per_minute == pytest.approx(breaths, abs=1)


def test_a_slow_wave_does_not_hide_fast_breathing_in_the_beats():
    ecg = plain_ecg(38, 130, baseline_mv=0)
    ecg.millivolts[:] += 0.3 * np.sin(2 * np.pi * 0.2 * np.arange(len(ecg.millivolts)) / 250)
    assert last_reading('bm_qrs_published', ecg).breaths_per_minute == pytest.approx(12, abs=1)
    assert not last_reading('bm_qrs', ecg).breaths_per_minute <= 30


@pytest.mark.parametrize('method', ['ica', 'am_qr', 'sm_qr_ar', 'wavelet', 'modulation'])
def test_within_its_band_it_gives_the_papers_own_answer(method):
    ecg = plain_ecg(17, 90, duration_s=70, swing=0.2, noise_mv=0.02)
    guarded, published = (last_reading(name, ecg) for name in (method, f'{method}_published'))
    assert guarded.breaths_per_minute == published.breaths_per_minute
    assert (guarded.as_published, published.as_published) == (False, True)


def test_as_published_it_reads_fast_breathing_as_calm_and_triage_does_not_believe_it():
    ecg = plain_ecg(38, 130, duration_s=90, noise_mv=0.02).millivolts
    rows = list(analyze(cut('A1', 250, [(ecg, None)]), 'wavelet_published'))
    assert rows[-1].reading.breaths_per_minute < 30
    assert {row.assessment.colour for row in rows} == {Colour.UNKNOWN}
    assert rows[-1].assessment.needs_attention
    assert 'no guard' in rows[-1].assessment.reason


def test_as_published_a_fast_rate_still_makes_red():
    ecg = plain_ecg(36, 130, duration_s=90).millivolts
    *_, last = analyze(cut('A1', 250, [(ecg, None)]), 'modulation_published')
    assert last.assessment.colour is Colour.RED


def test_the_default_has_no_paper():
    with pytest.raises(InputError, match='fusion_published'):
        Monitor(250, 'fusion_published')


@each_kind
def test_beats_without_breathing_get_no_rate(method):
    ecg = plain_ecg(swing=0, baseline_mv=0, noise_mv=0.02, beats_per_minute=100)
    assert math.isnan(estimate(method, ecg.millivolts, ecg.beats).breaths_per_minute)


def test_the_adaptive_band_does_not_stay_locked_on_a_calm_rate():
    monitor = Monitor(250, 'spline')
    monitor.push(plain_ecg(12, 120, duration_s=40).millivolts)
    monitor.push(plain_ecg(40, 120, duration_s=40).millivolts)
    assert monitor.read().breaths_per_minute == pytest.approx(40, abs=1.5)


def test_wavelet_uses_the_ppg_unless_it_is_flat():
    ecg, pulse = plain_ecg(15), plain_ecg(18).chest
    assert last_reading('wavelet', ecg, pulse).breaths_per_minute == pytest.approx(16.5, abs=0.5)
    assert last_reading('wavelet', ecg, 0 * pulse).breaths_per_minute == pytest.approx(15, abs=0.5)


SHAPES = {
    'flat': lambda times_s, random: 0 * times_s,
    'noise': lambda times_s, random: random.standard_normal(len(times_s)),
    'hum': lambda times_s, random: np.sin(2 * np.pi * 50 * times_s),
    'spike': lambda times_s, random: 1.0 * (times_s == 10),
    'step': lambda times_s, random: 1.0 * (times_s > 10),
    'ramp': lambda times_s, random: times_s / 60,
    'clipped': lambda times_s, random: np.sign(np.sin(7 * times_s)),
}


@pytest.mark.filterwarnings('error')
@every_method
@settings(max_examples=25)
@given(shape=st.sampled_from(sorted(SHAPES)), scale=st.sampled_from([1e-200, 1e-6, 1, -1e12]),
       offset=st.sampled_from([0, 0.1, 1e9]), duration_s=st.sampled_from([60, 20, 1]),
       rate_hz=st.sampled_from([50, 133.3]), beat_count=st.sampled_from([40, 0, 3, 8, 12, 110]),
       beat_span=st.sampled_from([1, 0.1]))
def test_any_window_gets_a_rate_or_a_reason(method, shape, scale, offset, duration_s, rate_hz,
                                            beat_count, beat_span):
    random = np.random.default_rng(0)
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    places = np.arange(int(beat_span * len(times_s)))
    beats = np.sort(random.permutation(places)[:beat_count])
    for name in (method, f'{method}_published'):
        result = estimate(name, offset + scale * SHAPES[shape](times_s, random), beats, rate_hz)
        assert (result.status is Status.OK) == (result.breaths_per_minute > 0)
        assert 0 <= result.confidence <= 1


@each_kind
def test_it_recovers_within_30_s_of_noise(method):
    monitor = Monitor(125, method)
    noise = np.random.default_rng(0).normal(0, 1, 125 * 60)
    assert all(math.isnan(reading.breaths_per_minute) for reading in monitor.push(noise))
    monitor.push(plain_ecg(duration_s=30, sample_rate_hz=125, swing=0.2,
                           noise_mv=0.01).millivolts)
    assert monitor.read().breaths_per_minute == pytest.approx(15, abs=1.5)


@each_kind
def test_skipped_bad_signal_does_not_linger_in_a_long_window(method):
    ecg = plain_ecg(duration_s=90, swing=0.2, noise_mv=0.01)
    ecg.millivolts[30 * 250:60 * 250] += np.random.default_rng(0).normal(0, 3, 30 * 250)
    estimator = METHODS[method].new_estimator(250.0)
    for end in (30 * 250, *range(65 * 250, 90 * 250, 5 * 250)):
        first = max(0, end - round(estimator.window_s * 250))
        beats = ecg.beats[(ecg.beats >= first) & (ecg.beats < end)] - first
        result = estimator.update(Window(250.0, first, ecg.millivolts[first:end],
                                         np.zeros(end - first, bool), beats))
    assert result.breaths_per_minute == pytest.approx(15, abs=1.5)


@pytest.mark.parametrize(('module', 'package'), [('sklearn.decomposition', 'scikit-learn'),
                                                 ('PyEMD.EMD', 'EMD-signal')])
def test_ica_is_refused_at_once_without_its_packages(monkeypatch, module, package):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f'pip install {package}'):
        Monitor(250, 'ica')
