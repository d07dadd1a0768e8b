"""The monitor's contract: steps, independence from how samples arrive, and bad arguments."""
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.trials import simulated_ecg
from edr_ros import Monitor, Status
from edr_ros.errors import InputError
from edr_ros.monitor.breathing.estimator import Estimate
from edr_ros.monitor.breathing.methods import METHODS, Method

RATE_HZ = 250


@pytest.fixture(scope='module')
def ecg():
    return simulated_ecg(40)


@pytest.fixture
def windows(monkeypatch):
    """The windows that the monitor gives to the method `spy`."""
    seen = []

    class Spy:
        window_s = 120.0

        def update(self, window):
            seen.append(window)
            return Estimate(Status.NO_RHYTHM)

    monkeypatch.setitem(METHODS, 'spy', Method(lambda rate_hz: Spy()))
    return seen


def test_it_warms_up_and_then_reads_both_rates(ecg):
    monitor = Monitor(RATE_HZ)
    assert monitor.push([]) == []
    assert monitor.read().status is Status.WARMING_UP
    readings = monitor.push(ecg)
    assert [each.time_s for each in readings] == [5, 10, 15, 20, 25, 30, 35, 40]
    assert [each.status for each in readings[:2]] == [Status.WARMING_UP] * 2
    assert math.isnan(readings[0].breaths_per_minute)
    assert monitor.read() == readings[-1]
    for reading in readings[3:]:
        assert reading.breaths_per_minute == pytest.approx(16, abs=1)
        assert reading.beats_per_minute == pytest.approx(80, abs=2)
        assert 0.9 < reading.confidence <= 1


@settings(max_examples=12)
@given(st.lists(st.integers(0, 5000), max_size=40), st.sampled_from([127.3, 250.0]))
def test_readings_do_not_depend_on_the_cuts(ecg, cuts, rate_hz):
    samples = ecg[::round(RATE_HZ / rate_hz)].copy()
    samples[[0, 1, 1249, 1250, 3000]] = np.nan
    monitor = Monitor(rate_hz)
    pieces = [each for part in np.split(samples, sorted(cuts)) for each in monitor.push(part)]
    assert repr(pieces) == repr(Monitor(rate_hz).push(samples))


def test_steps_keep_time_at_a_rate_that_is_not_whole():
    monitor = Monitor(51.3)
    counts = [count for count in range(1, 1100) if monitor.push(0.0)]
    assert counts == [round(step * 5 * 51.3) for step in (1, 2, 3, 4)]


def test_its_state_does_not_grow(ecg):
    monitor = Monitor(RATE_HZ)
    monitor.push(np.tile(ecg, 2))
    early = len(pickle.dumps(monitor))
    monitor.push(np.tile(ecg, 10))
    assert len(pickle.dumps(monitor)) < 1.02 * early


def test_a_stream_joined_late_warms_up(ecg):
    readings = Monitor(RATE_HZ).push(np.concatenate([np.full(1200, np.nan), ecg + 2048]))
    assert [each.status for each in readings[:3]] == [Status.WARMING_UP] * 3
    assert readings[4].breaths_per_minute == pytest.approx(16, abs=1)


def test_the_trace_shows_samples_losses_beats_and_breaths(ecg):
    monitor = Monitor(RATE_HZ)
    assert len(monitor.trace().millivolts) == 0
    samples = ecg.copy()
    samples[9000:9010] = np.nan
    monitor.push(samples)
    trace = monitor.trace()
    assert trace.start_s == 10
    np.testing.assert_array_equal(trace.millivolts, samples[2500:])
    assert np.all(ecg[np.rint(trace.beats_s * RATE_HZ).astype(int)] > 0.6 * ecg.max())
    breathing = trace.breathing
    spectrum = np.abs(np.fft.rfft(breathing.values - breathing.values.mean(), 4096))
    assert 60 * spectrum.argmax() * breathing.sample_rate_hz / 4096 == pytest.approx(16, abs=1)
    monitor.push(np.zeros(1250), lead_off=True)
    assert monitor.trace().breathing is None


def test_a_method_gets_its_own_window_with_the_ppg_aligned(ecg, windows):
    samples = np.tile(ecg, 4)
    ppg = np.arange(len(samples), dtype=float)
    ppg[-100] = np.nan
    Monitor(RATE_HZ, 'spy').push(samples, ppg)
    window = windows[-1]
    assert window.first_sample == 40 * RATE_HZ
    np.testing.assert_array_equal(window.ecg, samples[window.first_sample:])
    np.testing.assert_array_equal(window.ppg, np.arange(window.first_sample, len(samples)))


def test_a_long_window_starts_afresh_after_bad_signal(ecg, windows):
    noise = np.random.default_rng(0).normal(size=10 * RATE_HZ)
    Monitor(RATE_HZ, 'spy').push(np.concatenate([ecg, noise, ecg]))
    assert windows[-1].first_sample == 50 * RATE_HZ
    assert windows[-1].ppg is None


@pytest.mark.parametrize(('arguments', 'cause'), [
    ((49,), 'sample_rate_hz'), ((math.nan,), 'sample_rate_hz'), (('fast',), 'sample_rate_hz'),
    ((250, 'fusoin'), "Did you mean 'fusion'")])
def test_bad_settings_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Monitor(*arguments)


@pytest.mark.parametrize(('arguments', 'cause'), [
    ((['a'],), 'must be numbers'), ((np.zeros((5, 2)),), 'one channel'),
    (([1, 2], [1]), 'ppg has 1 samples')])
def test_bad_samples_are_named_and_change_nothing(ecg, arguments, cause):
    monitor = Monitor(RATE_HZ)
    with pytest.raises(InputError, match=cause):
        monitor.push(*arguments)
    assert repr(monitor.push(ecg)) == repr(Monitor(RATE_HZ).push(ecg))
