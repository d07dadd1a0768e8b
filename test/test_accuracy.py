"""The accuracy reached on the public recordings must not slip. docs/accuracy.md has the figures.

Each bound lies a little short of the measured figure, to allow for another BLAS. These tests run
the shipped weights, which were fitted on some of these subjects.
"""
import numpy as np
import pytest
from scipy import io
from triage_scene import EMERGENCIES

from edr_ros import Monitor, Status


@pytest.mark.parametrize(('name', 'right', 'wrong', 'mae'), [
    ('capnobase', 98.5, 0.4, 0.15), ('bidmc', 95, 0.8, 0.42), ('marsh', 93, 1.5, 0.4),
    ('icu', 79, 1.5, 0.55), ('wearable', 90, 0.5, 0.5), ('patch', 94, 1, 0.33),
    ('motion', 91, 1, 0.35), ('fast', 89.5, 2.6, 0.6)])
def test_breathing(yardstick, name, right, wrong, mae):
    figures = yardstick.breathing(name)
    assert figures['right'] >= right
    assert figures['wrong'] <= wrong
    assert figures['mae'] <= mae
    assert figures['false_fast'] <= (0.5 if name == 'fast' else 0.1)


@pytest.mark.parametrize(('name', 'wrong'), [('running', 10), ('shirt', 5)])
def test_steps_do_not_pass_for_calm_breathing(yardstick, name, wrong):
    figures = yardstick.breathing(name)
    assert figures['wrong'] <= wrong
    assert figures['fast_missed'] <= 3


@pytest.mark.parametrize(('name', 'caught'), [('capnobase', 97), ('fast', 80)])
def test_fast_breathing_is_caught(yardstick, name, caught):
    figures = yardstick.breathing(name)
    assert figures['fast_caught'] >= caught
    assert figures['fast_missed'] <= 1


def test_beats_without_breathing_get_no_rate(yardstick):
    assert yardstick.breathing('still')['answered'] <= 2


@pytest.mark.parametrize(('name', 'right'), [('capnobase', 92), ('bidmc', 80), ('marsh', 90)])
def test_the_first_rate_comes_within_20_s(yardstick, name, right):
    figures = yardstick.first(name)
    assert figures['right'] >= right
    assert figures['wrong'] <= 3


@pytest.mark.parametrize(('name', 'f1'), [('capnobase', 99.95), ('mitdb', 99.8), ('nstdb', 93.5)])
def test_beats(yardstick, name, f1):
    assert yardstick.beats(name)['f1'] >= f1


@pytest.mark.parametrize('name', ['capnobase', 'bidmc', 'marsh'])
def test_lost_messages_cost_little(yardstick, name):
    whole, lossy = yardstick.breathing(name), yardstick.breathing(name, loss=0.05)
    assert lossy['right'] >= whole['right'] - 5.5
    assert lossy['wrong'] <= whole['wrong'] + 1.5


def test_confidence_does_not_overstate(yardstick):
    bands = yardstick.calibration(('capnobase', 'marsh', 'motion', 'fast'))
    assert len(bands) == 5
    for _, confidence, share_right in bands:
        assert share_right >= confidence - 0.04


def test_a_spliced_step_to_fast_breathing_is_red_in_time(yardstick):
    delays_s = yardstick.spliced_delays_s()
    assert delays_s.min() > 0
    assert np.median(delays_s) <= 25
    assert np.mean(delays_s <= 35) >= 0.9


@pytest.mark.parametrize(('name', 'start_s', 'end_s'), [('cu01', 214, 508), ('cu05', 359, 440)])
def test_fibrillation_is_the_status_within_15_s_and_gets_no_rate(shared, name, start_s, end_s):
    readings = Monitor(250).push(io.loadmat(shared / f'data/cudb/{name}m.mat')['val'][0])
    assert {each.status for each in readings if start_s + 15 <= each.time_s <= end_s} == {
        Status.FIBRILLATION}


@pytest.mark.parametrize(('name', 'beats'), [('v660s', 88), ('b494s', 87)])
def test_a_paced_heart_is_counted_once(yardstick, name, beats):
    record, = (each for each in yardstick.records('icu') if each.name == name)
    rates = [each.beats_per_minute for each in Monitor(record.fs).push(record.ecg)]
    # b494s's pacemaker skips beats here and there, and stops twice for several seconds.
    assert np.mean(np.abs(np.subtract(rates, beats)) < 3) > 0.85
    assert np.nanmax(rates) < beats + 15


@pytest.mark.parametrize('name', ['EM', 'MA', 'BW'])
def test_recorded_noise_alone_gives_no_rate_and_no_emergency(shared, name):
    noise = io.loadmat(shared / f'data/nstdb/noise/{name}.mat')[name][:, 0]
    readings = Monitor(360).push(noise)
    assert not any(each.heart_events for each in readings)
    statuses = [each.status for each in readings]
    assert statuses.count(Status.OK) <= 1
    assert not set(statuses) & set(EMERGENCIES)


def test_awake_people(yardstick):
    figures = yardstick.breathing('seated')
    assert figures['right'] >= 82
    assert figures['wrong'] <= 6


@pytest.mark.parametrize('name', ['capnobase', 'bidmc', 'marsh', 'icu', 'seated', 'fast'])
def test_a_range_holds_the_true_rate_and_seldom_clears_fast_breathing(yardstick, name):
    figures = yardstick.ranges(name)
    assert figures['holds'] >= 90
    assert (figures['fast_cleared'] or 0) <= 2.5
