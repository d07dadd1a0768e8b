"""What the accelerometer adds to the ECG, on simulated casualties."""
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from benchmarks.motion import apnoea_delays_s, scene
from benchmarks.trials import RATE_HZ, simulated_ecg
from edr_ros import InputError, Monitor, Status
from edr_ros.monitor.motion.state import Activity, Chest, Posture
from edr_ros.sensors.simulation import Change
from edr_ros.triage.observation import Colour

SILENT = {'breaths_per_minute': 0}  # a beating heart whose ECG shows no breathing


def chest_g(duration_s, per_minute, sensor_hz=50, swing_g=0.015, seed=0):
    """A row for each ECG sample, of a sensor that holds each of its own."""
    times_s = np.arange(duration_s * sensor_hz) / sensor_hz
    rows = np.random.default_rng(seed).normal(0, 0.003, (len(times_s), 3)) + np.eye(3)[2]
    rows[:, 0] += swing_g * np.sin(2 * np.pi * per_minute / 60 * times_s)
    return rows[(np.arange(round(duration_s * RATE_HZ)) * sensor_hz / RATE_HZ).astype(int)]


def readings_of(ecg, rows_g):
    return Monitor(RATE_HZ).push(ecg, acceleration_g=rows_g)


@settings(max_examples=12)
@given(st.integers(0, 1000), st.sampled_from([13, 26, 200]), st.integers(10, 56))
def test_the_chest_gives_the_rate_at_any_angle_and_from_13_hz(seed, sensor_hz, per_minute):
    rows_g = Rotation.random(random_state=seed).apply(chest_g(35, per_minute, sensor_hz))
    reading = readings_of(simulated_ecg(35, **SILENT), rows_g)[-1]
    assert reading.breaths_per_minute == pytest.approx(per_minute, abs=1.5)
    assert (reading.motion.activity, reading.motion.chest) == (Activity.STILL, Chest.ALONE)


@pytest.mark.parametrize('seed', range(6))
def test_fast_breathing_that_aliases_is_never_a_calm_rate(seed):
    rows = scene(70, seed=seed, breaths_per_minute=36, beats_per_minute=60, baseline_mv=0)
    assert not any(row.reading.breaths_per_minute <= 30 for row in rows)
    assert rows[-1].reading.breaths_per_minute == pytest.approx(36, abs=2)
    assert rows[-1].assessment.colour is Colour.RED


def test_apnoea_is_red_within_30_s():
    delays_s = apnoea_delays_s((70, 130))
    assert 15 < delays_s.min() <= delays_s.max() <= 30


@pytest.mark.parametrize('rate', [5, 36])
def test_a_change_of_rate_is_no_disagreement_and_no_apnoea(rate):
    rows = scene(110, Change(47, {'breaths_per_minute': rate}), beats_per_minute=100)
    assert not {Status.APNOEA, Status.AMBIGUOUS} & {row.reading.status for row in rows}
    assert rows[-1].reading.breaths_per_minute == pytest.approx(rate, abs=2)


def test_a_chest_that_goes_on_refutes_apnoea():
    ecg = simulated_ecg(120, Change(50, SILENT))
    assert Monitor(RATE_HZ).push(ecg)[-1].status is Status.APNOEA
    readings = readings_of(ecg, chest_g(120, 16))
    assert {each.status for each in readings[4:]} == {Status.OK}
    assert readings[-1].motion.chest is Chest.CARRIES_ON


def test_the_chest_carries_a_noisy_ecg_and_raises_no_flag():
    last = scene(80, Change(40, {'motion_mv': 3}))[-1]
    assert last.reading.breaths_per_minute == pytest.approx(16, abs=2)
    assert not last.assessment.needs_attention


def test_a_rate_that_the_ecg_never_bore_out_needs_attention():
    last = scene(55, Change(8, {'motion_mv': 3.0}))[-1]
    assert last.reading.breaths_per_minute == pytest.approx(16, abs=2)
    assert last.assessment.needs_attention
    assert 'only the accelerometer' in last.assessment.reason


def test_when_the_two_disagree_both_are_given():
    reading = readings_of(simulated_ecg(40), chest_g(40, 34))[-1]
    assert (reading.status, reading.motion.chest) == (Status.AMBIGUOUS, Chest.DISAGREES)
    assert reading.candidates_per_minute == pytest.approx((16, 34), abs=2)


def test_a_chest_that_stops_beside_a_breathing_ecg_is_flagged_for_a_while_and_never_red():
    rows = scene(140, Change(45, {'chest_tilt_g': 0}))
    assert 'the chest has stopped moving' in rows[14].assessment.reason
    assert not rows[-1].assessment.needs_attention
    assert Colour.RED not in {row.assessment.colour for row in rows}


@pytest.mark.parametrize('rocking_g', [0.01, 0.05, 0.15])
def test_a_still_body_in_a_rocking_vehicle_gets_no_rate(rocking_g):
    rows = scene(70, rocking_g=rocking_g, **SILENT)
    assert Status.OK not in {row.reading.status for row in rows}


@pytest.mark.parametrize('start_s', [0, 50])
def test_a_vehicle_that_only_rolls_does_not_hide_apnoea(start_s):
    rows_g = chest_g(120, 16)
    rows_g[round(50 * RATE_HZ):] = chest_g(70, 0)
    times_s = np.arange(len(rows_g)) / RATE_HZ
    rows_g[:, 1] += 0.06 * np.sin(2 * np.pi * 0.4 * times_s) * (times_s >= start_s)
    readings = readings_of(simulated_ecg(120, Change(50, SILENT)), rows_g)
    assert {each.status for each in readings[-6:]} == {Status.APNOEA}


@pytest.mark.parametrize('change', [{'lead_off': True}, {'beats_per_minute': 0},
                                    {'fibrillation': True}], ids=str)
def test_without_a_beating_heart_the_chest_gives_no_rate(change):
    rows = scene(80, Change(41, change))
    assert not {Status.OK, Status.APNOEA} & {row.reading.status for row in rows[10:]}


@pytest.mark.parametrize(('steps', 'beats'), [(110, 95), (160, 142), (100, 120)])
def test_steps_give_a_cadence_and_never_a_breathing_rate(steps, beats):
    rows = scene(70, steps_per_minute=steps, beats_per_minute=beats, breaths_per_minute=34,
                 amplitude_modulation=0.02, interval_modulation=0.005, baseline_mv=0)
    assert not any(row.reading.breaths_per_minute <= 30 for row in rows)
    assert rows[-1].reading.motion.words == 'moving, upright'
    assert rows[-1].reading.motion.steps_per_minute == pytest.approx(steps, abs=2)


def test_walking_shows_which_way_is_up():
    times_s = np.arange(round(40 * RATE_HZ)) / RATE_HZ
    walking = np.outer(1 + 0.3 * np.sin(2 * np.pi * 1.8 * times_s), [0, 1, 0])
    walking[:, 0] = 0.1 * np.sin(np.pi * 1.8 * times_s)
    rows_g = np.where(times_s[:, None] < 20, walking, chest_g(40, 16))
    readings = readings_of(simulated_ecg(40), Rotation.random(random_state=1).apply(rows_g))
    assert [readings[step].motion.posture for step in (0, 3, 7)] == [
        Posture.UNKNOWN, Posture.UPRIGHT, Posture.LYING]


@pytest.mark.parametrize('spoil', [
    lambda rows: np.nan * rows, lambda rows: 0 * rows, lambda rows: 0 * rows + rows[0],
    lambda rows: np.clip(1000 * rows, -2, 2), lambda rows: rows * [1, 1, 0] + [0, 0, 8],
    lambda rows: rows - [0, 0, 1], lambda rows: 9.81 * rows, lambda rows: rows + np.inf,
    lambda rows: 1e300 * rows], ids=['absent', 'zero', 'stuck', 'saturated', 'one axis saturated',
                                     'no gravity', 'another unit', 'infinite', 'huge'])
def test_a_broken_accelerometer_changes_nothing(spoil):
    ecg = simulated_ecg(40)
    assert repr(readings_of(ecg, spoil(chest_g(40, 30)))) == repr(Monitor(RATE_HZ).push(ecg))


@pytest.mark.parametrize('rows', [np.zeros((3, 10)), np.zeros(30), np.zeros((9, 3)), 'abc'])
def test_rows_of_the_wrong_shape_are_refused(rows):
    with pytest.raises(InputError, match='acceleration_g'):
        Monitor(RATE_HZ).push(np.zeros(10), acceleration_g=rows)


def test_a_vehicles_heave_at_the_alias_does_not_calm_fast_breathing():
    ecg = simulated_ecg(70, breaths_per_minute=36, beats_per_minute=60)
    rows_g = chest_g(70, 0)
    rows_g[:, 2] += 0.05 * np.sin(2 * np.pi * 24 / 60 * np.arange(len(rows_g)) / RATE_HZ)
    readings = readings_of(ecg, rows_g)
    assert not any(each.breaths_per_minute <= 30 for each in readings)
    assert readings[-1].breaths_per_minute == pytest.approx(36, abs=2)
