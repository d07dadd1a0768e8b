"""The default method's hard cases, on simulated ECG."""
import numpy as np
import pytest
from plain_ecg import plain_ecg
from scipy import signal

from benchmarks import trials
from benchmarks.accuracy import ALIASED, CALM
from edr_ros import Monitor, Status
from edr_ros.dsp.bands import Band, butterworth
from edr_ros.sensors.simulation.scenario import Change


def rates(millivolts):
    return [each.breaths_per_minute for each in Monitor(trials.RATE_HZ).push(millivolts)[5:]]


@pytest.mark.parametrize('breaths', [5, 8, 12, 20, 29, 31, 44, 57])
def test_it_reads_the_whole_range(breaths):
    found = rates(plain_ecg(breaths, 137).millivolts)[breaths < 6:]  # from the third breath on
    assert found == pytest.approx([breaths] * len(found), abs=0.7)
    assert len(found) >= 7


@pytest.mark.parametrize('body', [
    {'amplitude_modulation': 0, 'baseline_mv': 0}, {'interval_modulation': 0, 'baseline_mv': 0},
    {'ectopic_share': 0.2}, {'amplitude_modulation': 0.4, 'breaths_per_minute': 6}])
def test_one_modulation_is_enough_and_ectopy_or_deep_breaths_do_no_harm(body):
    body = {'breaths_per_minute': 17, **body}
    found = rates(trials.simulated_ecg(70, **body))
    assert found == pytest.approx([body['breaths_per_minute']] * 9, abs=1.5)


def test_it_reads_through_atrial_fibrillation():
    random = np.random.default_rng(0)
    times_s = np.arange(0, 70, 1 / trials.RATE_HZ)
    millivolts = random.normal(0, 0.01, len(times_s)) + 0.03 * np.sin(2 * np.pi * 6.3 * times_s)
    for beat_s in np.cumsum(random.uniform(0.35, 0.95, 110)):
        height = 1 + 0.1 * np.sin(2 * np.pi * 22 / 60 * beat_s)
        millivolts += height * np.exp(-((times_s - beat_s) / 0.016) ** 2)
    assert rates(millivolts) == pytest.approx([22] * 9, abs=1)


def test_the_baseline_tells_a_rate_from_its_alias():
    outcomes = trials.alias_outcomes(ALIASED)
    assert outcomes['right'] >= 90
    assert outcomes['wrong'] <= 2


@pytest.mark.parametrize(('breaths', 'beats'), [(45, 60), (38, 48), (55, 72)])
def test_a_baseline_that_swings_fast_is_never_read_as_calm(breaths, beats):
    ecg = plain_ecg(breaths, beats, baseline_mv=0.03, noise_mv=0.01)
    for reading in Monitor(trials.RATE_HZ).push(ecg.millivolts)[3:]:
        named = reading.candidates_per_minute or [reading.breaths_per_minute]
        assert not reading.breaths_per_minute <= 30
        assert max(named) == pytest.approx(breaths, abs=2)


def test_a_calm_casualty_with_a_slow_heart_is_not_ambiguous():
    assert trials.alias_outcomes(CALM)['right'] >= 95
    assert trials.alias_outcomes(CALM, baseline_mv=0)['ambiguous'] <= 10


def test_an_ambiguous_reading_names_both_rates():
    millivolts = trials.simulated_ecg(60, breaths_per_minute=36, beats_per_minute=60,
                                      baseline_mv=0, noise_mv=0.002)
    readings = Monitor(trials.RATE_HZ).push(millivolts)
    assert not any(each.breaths_per_minute <= 30 for each in readings)
    ambiguous = [each for each in readings if each.status is Status.AMBIGUOUS]
    assert ambiguous
    for reading in ambiguous:
        assert reading.candidates_per_minute == pytest.approx((24, 36), abs=2)


def test_the_recent_rate_leads_the_mean():
    millivolts = trials.simulated_ecg(60, Change(45, {'breaths_per_minute': 36}),
                                      breaths_per_minute=18, beats_per_minute=110)
    reading = Monitor(trials.RATE_HZ).push(millivolts)[-1]
    assert reading.recent_breaths_per_minute == pytest.approx(36, abs=3)
    assert not reading.breaths_per_minute > 30


@pytest.mark.parametrize('baseline_mv', [0.04, 0])
@pytest.mark.parametrize('seed', range(3))
def test_fast_breathing_in_bigeminy_is_never_a_calm_rate(seed, baseline_mv):
    readings = Monitor(trials.RATE_HZ).push(trials.simulated_ecg(
        60, seed=seed, breaths_per_minute=40, beats_per_minute=120, bigeminy=True,
        baseline_mv=baseline_mv))
    assert not any(each.breaths_per_minute <= 30 for each in readings)
    if baseline_mv:
        assert any(each.status is Status.AMBIGUOUS or each.breaths_per_minute > 37
                   for each in readings[-3:])


@pytest.mark.parametrize('body', [
    {'bigeminy': True, 'beats_per_minute': 90}, {'paced': True}, {'atrial_fibrillation': True},
    {'qrs_width': 2.5, 'beats_per_minute': 140, 'breaths_per_minute': 36}], ids=str)
def test_it_reads_sick_hearts(body):
    body = {'breaths_per_minute': 15, **body}
    found = rates(trials.simulated_ecg(70, **body))
    assert found == pytest.approx([body['breaths_per_minute']] * 9, abs=1.5)


@pytest.mark.parametrize(('beats', 'steps'), [(150, 168), (172, 156), (100, 114)])
def test_the_beat_of_steps_against_the_heart_is_not_a_calm_rate(beats, steps):
    ecg = trials.simulated_ecg(90, breaths_per_minute=40, beats_per_minute=beats,
                               amplitude_modulation=0.03, interval_modulation=0.003)
    stride = np.sin(2 * np.pi * steps / 60 * np.arange(len(ecg)) / trials.RATE_HZ)
    found = rates(ecg * (1 + 0.08 * stride) + 0.15 * stride)
    given = [each for each in found if np.isfinite(each)]
    assert given == pytest.approx([40] * len(given), abs=1.5)
    assert len(given) >= 10


@pytest.mark.parametrize('seed', range(3))
def test_sway_behind_a_high_pass_is_not_fast_breathing(seed):
    ecg = trials.simulated_ecg(120, seed=seed, breaths_per_minute=19, amplitude_modulation=0.03,
                               interval_modulation=0.005, baseline_mv=0)
    sway = butterworth(np.random.default_rng(seed).normal(size=len(ecg)), trials.RATE_HZ,
                       Band(0.2, 0.8))
    found = rates(signal.lfilter(*signal.butter(1, 0.7, 'high', fs=trials.RATE_HZ),
                                 ecg + 0.5 * sway / sway.std()))
    assert found == pytest.approx([19] * 19, abs=1.5)
