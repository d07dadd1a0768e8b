"""The heart's rate and events, on simulated hearts."""
import numpy as np
import pytest

from benchmarks.trials import RATE_HZ, simulated_ecg
from edr_ros import Monitor, Status
from edr_ros.monitor.breathing.methods import METHODS
from edr_ros.sensors.simulation.scenario import Change


def named(value):
    """The order of a set differs between processes, which must agree on the tests' names."""
    return str(sorted(value) if isinstance(value, set) else value)


def events_in(readings):
    return {event for reading in readings for event in reading.heart_events}


@pytest.mark.parametrize(('body', 'events'), [
    ({'beats_per_minute': 16}, {'slow'}), ({'beats_per_minute': 37}, {'slow'}),
    ({'beats_per_minute': 43}, set()), ({'beats_per_minute': 135}, set()),
    ({'beats_per_minute': 146}, {'fast'}), ({'beats_per_minute': 300}, {'fast'}),
    ({'beats_per_minute': 72, 'bigeminy': True}, set()),
    ({'beats_per_minute': 120, 'bigeminy': True}, set()),
    ({'beats_per_minute': 70, 'paced': True}, set()),
    ({'beats_per_minute': 110, 'paced': True}, set()),
    ({'beats_per_minute': 95, 'atrial_fibrillation': True}, set()),
    ({'beats_per_minute': 90, 'qrs_width': 2.5}, set()),
    ({'beats_per_minute': 115, 'qrs_width': 2}, set()),
    ({'beats_per_minute': 32, 'ventricular': True}, {'slow'}),
    ({'beats_per_minute': 85, 'ventricular': True}, set()),
    ({'beats_per_minute': 200, 'ventricular': True}, {'fast', 'ventricular_run'})], ids=named)
@pytest.mark.parametrize('seed', range(2))
def test_the_rate_and_the_events_of_a_steady_heart(body, events, seed):
    body = {'interval_modulation': 0.01, **body}
    readings = Monitor(RATE_HZ).push(simulated_ecg(60, seed=seed, **body))
    rates = [reading.beats_per_minute for reading in readings[3:]]
    spread = 0.15 if 'atrial_fibrillation' in body else 0.05
    assert rates == pytest.approx([body['beats_per_minute']] * len(rates), rel=spread)
    assert events_in(readings) == events
    assert not {Status.FIBRILLATION, Status.NO_BEATS} & {each.status for each in readings}


@pytest.mark.parametrize(('change', 'length_s', 'events'), [
    ({'beats_per_minute': 0}, 5, {'pause'}), ({'beats_per_minute': 0}, 1, set()),
    ({'beats_per_minute': 30}, 10, {'slow'}), ({'beats_per_minute': 170}, 8, {'fast'}),
    ({'beats_per_minute': 170}, 3, set()),
    ({'beats_per_minute': 160, 'ventricular': True}, 3, {'ventricular_run'})], ids=named)
@pytest.mark.parametrize('start_s', [30, 32, 34])
def test_a_spell_is_named_while_it_lasts_and_is_no_emergency(change, length_s, events, start_s):
    back = Change(start_s + length_s, {'beats_per_minute': 80, 'ventricular': False})
    readings = Monitor(RATE_HZ).push(simulated_ecg(70, Change(start_s, change), back))
    found = events_in(readings)
    assert events <= found <= events | ({'slow'} if 'pause' in events else set())
    assert all(start_s < each.time_s <= start_s + length_s + 11
               for each in readings if each.heart_events)
    assert not {Status.FIBRILLATION, Status.NO_BEATS} & {each.status for each in readings}


def test_a_burst_of_fibrillation_is_an_event_before_it_is_an_emergency():
    ecg = simulated_ecg(50, Change(30, {'fibrillation': True}),
                        Change(36, {'fibrillation': False}))
    readings = Monitor(RATE_HZ).push(ecg)
    assert 'fibrillation' in events_in(readings)
    assert Status.FIBRILLATION not in {each.status for each in readings}


@pytest.mark.parametrize('method', [name for name in METHODS if not name.endswith('_ar')])
def test_every_method_reports_the_same_heart(method):
    ecg = simulated_ecg(30, Change(12, {'beats_per_minute': 170, 'ventricular': True}))
    own, default = (Monitor(RATE_HZ, name).push(ecg) for name in (method, 'fusion'))
    assert [each.heart_events for each in own] == [each.heart_events for each in default]
    assert own[-1].heart_events == ('fast', 'ventricular_run')
    assert own[-1].beats_per_minute == pytest.approx(170, abs=3)


@pytest.mark.parametrize('motion_mv', [0.15, 0.3, 0.6, 2])
@pytest.mark.parametrize('seed', range(2))
def test_motion_is_no_event(motion_mv, seed):
    ecg = simulated_ecg(120, Change(20, {'motion_mv': motion_mv}), seed=seed)
    assert events_in(Monitor(RATE_HZ).push(ecg)) == set()


def test_lost_messages_are_neither_a_pause_nor_a_slow_heart():
    ecg = simulated_ecg(90, beats_per_minute=55)
    for start_s, length_s in ((21, 1.5), (33, 4.5), (52, 2), (56, 2), (60, 2)):
        ecg[round(start_s * RATE_HZ):round((start_s + length_s) * RATE_HZ)] = np.nan
    readings = Monitor(RATE_HZ).push(ecg)
    assert events_in(readings) == set()
    assert not any(abs(each.beats_per_minute - 55) > 4 for each in readings)


def test_a_slow_heart_is_counted_when_the_ecg_is_level_between_its_beats():
    ecg = simulated_ecg(60, beats_per_minute=16, noise_mv=0, baseline_mv=0)
    level = np.convolve(np.abs(np.gradient(ecg)) > 1e-3, np.ones(25), 'same') == 0
    reading = Monitor(RATE_HZ).push(np.where(level, 0, ecg))[-1]
    assert reading.beats_per_minute == pytest.approx(16, abs=1)
    assert 'slow' in reading.heart_events
