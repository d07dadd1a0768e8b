"""Bad signal gives the right rate or a reason, never an emergency, and passes within 30 s."""
import functools
import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from plain_ecg import WAVES, plain_ecg
from triage_scene import EMERGENCIES

from benchmarks.trials import simulated_ecg, with_lost_messages
from edr_ros import Monitor, Status, detect_beats
from edr_ros.monitor.breathing.methods import METHODS

RATE_HZ = 250
BREATHS, BEATS = 16, 80


def hum(count, hertz=50):
    return np.sin(2 * np.pi * hertz * np.arange(count) / RATE_HZ)


def with_one(samples, value):
    return np.where(np.arange(len(samples)) == len(samples) // 2, value, samples)


# Each replaces a stretch of good ECG.
FAULTS = {
    'flat': lambda part, random: np.full(len(part), part[0]),
    'rail': lambda part, random: np.full(len(part), 400.0),
    'lost': lambda part, random: part * np.nan,
    'one lost': lambda part, random: with_one(part, np.nan),
    'lost messages': lambda part, random: with_lost_messages(part, RATE_HZ, 0.3, random),
    'infinite': lambda part, random: np.where(random.random(len(part)) < 0.02, -np.inf, part),
    'absurd': lambda part, random: np.full(len(part), 1e30),
    'spike': lambda part, random: with_one(part, 10.0 ** random.integers(2, 12)),
    'clipped': lambda part, random: np.clip(part, -0.1, 0.4),
    'noise': lambda part, random: random.normal(size=len(part)),
    'drifting noise': lambda part, random: np.cumsum(random.normal(0, 0.1, len(part))),
    'hum': lambda part, random: 10.0 ** random.uniform(-1.3, 1) * hum(len(part), 60),
    'hum added': lambda part, random: part + 0.5 * hum(len(part)),
    'louder': lambda part, random: 10 * part,
    'quieter': lambda part, random: part / 10,
    'inverted': lambda part, random: -part,
}
LIKE_AN_ARREST = {'flat'}  # a coarse converter gives the same for a still heart
NO_ECG = {'flat': Status.FLAT_LINE, 'lost': Status.SIGNAL_LOST, 'absurd': Status.SIGNAL_LOST,
          'noise': Status.NOISY, 'hum': Status.NOISY}


@functools.cache
def good_ecg(seed):
    return simulated_ecg(110, seed=seed, breaths_per_minute=BREATHS, beats_per_minute=BEATS)


def assert_right_or_withheld(readings, breaths=BREATHS, events=()):
    for reading in readings:
        assert reading.status not in EMERGENCIES
        assert {*reading.heart_events} <= {*events}
        if reading.status is Status.OK:
            assert reading.breaths_per_minute == pytest.approx(breaths, abs=3)
        else:
            assert math.isnan(reading.breaths_per_minute)


def assert_reads(samples, rate_hz=RATE_HZ, breaths=BREATHS, beats=BEATS):
    readings = Monitor(rate_hz).push(samples)
    assert_right_or_withheld(readings, breaths)
    assert readings[-1].status is Status.OK
    assert readings[-1].beats_per_minute == pytest.approx(beats, rel=0.06)


@pytest.mark.parametrize('fault', FAULTS)
@settings(max_examples=8)
@given(seed=st.integers(0, 3), start_s=st.floats(0, 45), length_s=st.floats(0.1, 30))
@example(seed=1, start_s=6, length_s=9)  # few beats on either side
def test_a_fault_passes_within_30_s(fault, seed, start_s, length_s):
    end = math.ceil((start_s + length_s) / 5) * 5 * RATE_HZ
    span = slice(max(0, end - round(length_s * RATE_HZ)), end)
    samples = good_ecg(seed)[:end + 30 * RATE_HZ].copy()
    samples[span] = FAULTS[fault](samples[span], np.random.default_rng(seed))
    if fault in LIKE_AN_ARREST and length_s > 10:
        readings = Monitor(RATE_HZ).push(samples)[round(end / RATE_HZ / 5) + 1:]
        assert_right_or_withheld(readings, events=['pause', 'slow'])
        assert readings[-1].status is Status.OK
    else:
        assert_reads(samples)


@pytest.mark.parametrize('method', METHODS)
def test_every_method_names_the_cause_and_recovers(method):
    random = np.random.default_rng(0)
    for fault, status in NO_ECG.items():
        monitor = Monitor(RATE_HZ, method)
        reading = monitor.push(FAULTS[fault](good_ecg(0)[:10 * RATE_HZ], random))[-1]
        assert reading.status is status
        assert math.isnan(reading.breaths_per_minute)
        assert math.isnan(reading.beats_per_minute)
    readings = monitor.push(plain_ecg(15, 96, duration_s=30).millivolts)
    assert_right_or_withheld(readings, 15)
    assert readings[-1].status is Status.OK
    assert readings[-1].beats_per_minute == pytest.approx(96, abs=2)


def test_ten_minutes_of_noise_leave_no_trace():
    noise = np.random.default_rng(0).normal(size=600 * RATE_HZ)
    monitor = Monitor(RATE_HZ)
    assert {each.status for each in monitor.push(noise)} == {Status.NOISY, Status.UNREADABLE}
    reading = monitor.push(good_ecg(0)[:20 * RATE_HZ])[-1]
    assert reading.breaths_per_minute == pytest.approx(BREATHS, abs=1)


@pytest.mark.parametrize('beats', [1, 2, 3])
def test_three_beats_or_fewer_give_no_rate(beats):
    samples = np.zeros(40 * RATE_HZ)
    count = round((beats + 0.5) * 60 / BEATS * RATE_HZ)
    samples[5000:5000 + count] = good_ecg(0)[:count]
    readings = Monitor(RATE_HZ).push(samples)
    assert_right_or_withheld(readings)
    assert Status.OK not in {each.status for each in readings}


@settings(max_examples=15)
@given(rate_hz=st.sampled_from([50, 64, 127.3, 500, 1000, 2000]), seed=st.integers(0, 9),
       gain=st.sampled_from([1e-6, -1e-3, -1, 2e5]), offset=st.sampled_from([0, 5, -4e4]))
def test_rate_gain_polarity_and_offset_do_not_matter(rate_hz, seed, gain, offset):
    samples = simulated_ecg(36, seed=seed, sample_rate_hz=rate_hz)
    assert_reads(gain * (samples + offset), rate_hz)


@pytest.mark.parametrize('factor', [0.1, 10])
@pytest.mark.parametrize('change_s', [40, 42, 44])
def test_a_lasting_change_of_gain(factor, change_s):
    samples = good_ecg(1)[:70 * RATE_HZ].copy()
    samples[change_s * RATE_HZ:] *= factor
    assert_reads(samples)


@pytest.mark.parametrize(('breaths', 'beats'), [(8, 30), (30, 220), (4, 60), (58, 150)])
def test_the_ends_of_the_ranges(breaths, beats):
    samples = simulated_ecg(50, breaths_per_minute=breaths, beats_per_minute=beats)
    readings = Monitor(RATE_HZ).push(samples)[5:]
    assert_right_or_withheld(readings, breaths, ['slow'] * (beats < 40) + ['fast'] * (beats > 140))
    assert readings[-1].status is Status.OK
    assert readings[-1].beats_per_minute == pytest.approx(beats, rel=0.06)


def test_tall_t_waves_are_not_beats():
    tall = plain_ecg(15, 70, waves={**WAVES, 't': (0.25, 0.04, 1.3)})
    assert_reads(tall.millivolts, breaths=15, beats=70)


@pytest.mark.parametrize('leads_s', [[0.04], [0.18], [0.18, 0.04]])
def test_pacemaker_spikes_are_not_beats(leads_s):
    samples = good_ecg(2)[:45 * RATE_HZ].copy()
    peaks = detect_beats(samples, RATE_HZ)
    for lead_s in leads_s:
        samples[peaks - round(lead_s * RATE_HZ)] += 4
    assert_reads(samples)


@settings(max_examples=25)
@given(st.lists(st.floats(), min_size=1, max_size=40), st.integers(1, 400))
def test_any_repeated_numbers_give_no_breathing_rate_out_of_range(values, hold):
    for reading in Monitor(100).push(np.resize(np.repeat(values, hold), 3500)):
        assert (reading.status is Status.OK) == (3 <= reading.breaths_per_minute <= 63)
