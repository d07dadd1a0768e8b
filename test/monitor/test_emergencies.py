"""What turns a casualty red comes in time, and a patch that comes off does not pass for it."""
import math

import numpy as np
import pytest
from triage_scene import EMERGENCIES

from benchmarks import trials
from benchmarks.accuracy import CHANGES
from benchmarks.trials import RATE_HZ, simulated_ecg
from edr_ros import Monitor, Status
from edr_ros.sensors.simulation.scenario import Change

HEARTS = (70, 95, 130)


def statuses(samples, method='fusion'):
    return [reading.status for reading in Monitor(RATE_HZ, method).push(samples)]


def test_a_step_to_fast_breathing_is_red_in_time():
    delays_s = trials.simulated_delays_s({'breaths_per_minute': 36}, HEARTS)[:, 1]
    assert np.median(delays_s) <= 25
    assert 0 < delays_s.min() <= delays_s.max() <= 35


def test_apnoea_is_flagged_and_then_red_in_time():
    flags_s, reds_s = trials.simulated_delays_s({'breaths_per_minute': 0}, HEARTS).T
    assert np.mean(flags_s <= 30) >= 0.9
    assert np.mean(reds_s <= 60) >= 0.9
    assert 0 < flags_s.min() <= reds_s.min()


@pytest.mark.parametrize('change', ['Slow breathing', 'Shallow breathing'])
def test_slow_or_shallow_breathing_is_not_red(change):
    assert np.isinf(trials.simulated_delays_s(CHANGES[change], HEARTS)[:, 1]).all()


@pytest.mark.parametrize('change', ['Heart to 28', 'Heart to 195'])
def test_a_failing_heart_is_red_within_30_s(change):
    reds_s = trials.simulated_delays_s(CHANGES[change], HEARTS)[:, 1]
    assert 10 < reds_s.min() <= reds_s.max() <= 30


def test_ventricular_tachycardia_is_flagged_at_once_and_red_when_it_lasts():
    flags_s, reds_s = trials.simulated_delays_s(CHANGES['Ventricular tachycardia'], HEARTS).T
    assert flags_s.max() <= 10
    assert np.mean(reds_s <= 30) >= 0.9
    assert 10 < reds_s.min() <= reds_s.max() <= 50


def test_apnoea_lasts_until_the_breathing_is_back():
    found = statuses(simulated_ecg(200, Change(50, {'breaths_per_minute': 0}),
                                   Change(160, {'breaths_per_minute': 14})))
    assert set(found[16:32]) == {Status.APNOEA}
    assert found[-1] is Status.OK


@pytest.mark.parametrize('seed', range(4))
def test_a_rhythm_never_found_is_not_apnoea_nor_the_pressure_wave_a_rate(seed):
    found = statuses(simulated_ecg(90, seed=seed, breaths_per_minute=0))
    assert set(found) == {Status.WARMING_UP, Status.NO_RHYTHM}


@pytest.mark.parametrize('seed', range(4))
def test_a_rhythm_lost_in_motion_is_not_apnoea(seed):
    samples = simulated_ecg(120, Change(50, {'motion_mv': 0.1 + 0.2 * seed}), seed=seed)
    assert not set(statuses(samples)) & set(EMERGENCIES)


@pytest.mark.parametrize('method', ['fusion', 'am_qr', 'modulation'])
@pytest.mark.parametrize(('change', 'status'), [({'beats_per_minute': 0}, Status.NO_BEATS),
                                                ({'fibrillation': True}, Status.FIBRILLATION)])
def test_cardiac_arrest_is_named_within_15_s_by_any_method(method, change, status):
    readings = Monitor(RATE_HZ, method).push(simulated_ecg(50, Change(21, change)))
    assert {reading.status for reading in readings[6:]} == {status}
    assert all(math.isnan(reading.beats_per_minute) for reading in readings[5:])


def test_fibrillation_is_named_when_it_was_there_before_the_patch():
    assert statuses(simulated_ecg(10, fibrillation=True))[-1] is Status.FIBRILLATION


@pytest.mark.parametrize('after', ['hum', 'rail', 'flagged'])
def test_a_patch_that_is_seen_to_come_off_is_not_cardiac_arrest(after):
    monitor = Monitor(RATE_HZ)
    monitor.push(simulated_ecg(32))
    times_s = np.arange(0, 30, 1 / RATE_HZ)
    quiet = np.random.default_rng(0).normal(0, 0.01, len(times_s))
    samples = {'hum': 0.02 * np.sin(2 * np.pi * 50 * times_s), 'rail': 20 + 0 * times_s,
               'flagged': quiet}[after]
    readings = monitor.push(samples, lead_off=after == 'flagged')
    assert not any(reading.heart_events for reading in readings)
    found = {reading.status for reading in readings[1:]}
    assert found <= {Status.NOISY, Status.FLAT_LINE, Status.LEAD_OFF, Status.UNREADABLE}
    assert (Status.LEAD_OFF in found) == (after == 'flagged')


@pytest.mark.parametrize('hum_mv', [0, 0.1])
def test_asystole_is_named_through_hum_that_was_there_before_and_after_a_radio_gap(hum_mv):
    samples = simulated_ecg(55, Change(33, {'beats_per_minute': 0}))
    samples += hum_mv * np.sin(2 * np.pi * 50 * np.arange(len(samples)) / RATE_HZ)
    samples[round(28 * RATE_HZ):round(38 * RATE_HZ)] = np.nan
    assert statuses(samples)[-1] is Status.NO_BEATS
