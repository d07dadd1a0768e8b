"""Acceleration gives the same readings however it travels."""
from dataclasses import replace

import numpy as np
import pytest

from edr_ros import InputError, pipeline
from edr_ros.monitor.chunk import Acceleration, EcgChunk
from edr_ros.monitor.motion.state import Activity, Chest
from edr_ros.monitor.streams.acceleration import MAX_SAMPLES, PendingAcceleration
from edr_ros.sensors import simulation
from edr_ros.sensors.adapters.imu import ImuAligner
from edr_ros.sensors.simulation import Body, Change, Scenario, Subject

# The ECG soon turns to noise, so the rates come from the acceleration alone.
SCENE = Scenario(46, (Subject('A', Body(accelerometer=True), (Change(8, {'motion_mv': 3.0}),)),))


def readings(chunks):
    return [row.reading for row in pipeline.analyze(chunks)]


def rates(found):
    return pytest.approx([each.breaths_per_minute for each in found], abs=0.01, nan_ok=True)


@pytest.fixture(scope='module')
def chunks():
    return list(simulation.play(SCENE))


@pytest.fixture(scope='module')
def expected(chunks):
    found = readings(chunks)
    assert found[-1].motion.chest is Chest.ALONE
    return found


@pytest.mark.parametrize('lag', [-40, -3, 4, 15])
def test_it_may_come_early_or_late(chunks, expected, lag):
    carried = [each.acceleration for each in chunks]
    carried = [()] * lag + carried if lag > 0 else [sum(carried[:1 - lag], ()), *carried[1 - lag:]]
    found = readings(replace(chunk, acceleration=each) for chunk, each in zip(
        chunks, carried + [()] * len(chunks), strict=False))
    assert repr(found[:8]) == repr(expected[:8])


def test_one_long_message_is_as_good_as_many(chunks, expected):
    whole = replace(chunks[0], millivolts=np.concatenate([each.millivolts for each in chunks]),
                    acceleration=sum((each.acceleration for each in chunks), ()))
    assert repr(readings([whole])) == repr(expected)


def test_readings_go_on_when_it_stops(chunks):
    found = readings(replace(each, acceleration=each.acceleration * (each.time_s < 22))
                     for each in chunks)
    assert [each.time_s for each in found] == list(range(5, 50, 5))
    assert found[-1].motion.activity is Activity.UNKNOWN


@pytest.mark.parametrize('storage', ['sqlite3', 'mcap'])
def test_a_bag_holds_it(chunks, expected, tmp_path, storage):
    pytest.importorskip('rosbags')
    from edr_ros.recordings import open_source
    from edr_ros.recordings.bags.bag_writer import write_bag
    write_bag(chunks, tmp_path / 'bag', storage=storage)
    assert repr(readings(open_source(tmp_path / 'bag').events())) == repr(expected)


@pytest.mark.parametrize(('names', 'unit'), [
    ('ax,ay,az', 1), ('ACC X [mg],ACC Y [mg],ACC Z [mg]', 1000),
    ('Accel_LN_X_CAL,Accel_LN_Y_CAL,Accel_LN_Z_CAL', 9.81), ('x_acc,y_acc,z_acc', 16384)])
def test_a_table_holds_it_in_any_usual_unit(chunks, expected, tmp_path, names, unit):
    from edr_ros.recordings import open_source
    rows_g = np.vstack([each.rows_g for chunk in chunks for each in chunk.acceleration])
    table = np.full((10 * len(rows_g), 4), np.nan)
    table[:, 0], table[::10, 1:] = np.concatenate([each.millivolts for each in chunks]), rows_g
    np.savetxt(tmp_path / 'a.csv', table * [1, unit, unit, unit], '%.6f', ',',
               header=f'ecg,{names}', comments='')
    source = open_source(tmp_path / 'a.csv', sample_rate_hz=250)
    found = readings(source.events())
    if unit == 16384:
        assert 'are not used' in ' '.join(source.notes)
        assert found[-1].motion.activity is Activity.UNKNOWN
    else:
        assert [each.breaths_per_minute for each in found] == rates(expected)


@pytest.mark.parametrize('burst', [1, 25])
def test_single_imu_samples_without_stamps_are_put_on_the_count(chunks, expected, burst):
    rows_g = np.vstack([each.rows_g for chunk in chunks for each in chunk.acceleration])
    aligner, loaded, done = ImuAligner('x'), [], 0
    for chunk in chunks:
        while done + burst <= round(chunk.end_s * 25):
            for row in rows_g[done:done + burst]:
                aligner.add(0, 1000 + (done + burst - 1) / 25, *row * 9.81)
            done += burst
        bare = replace(chunk, time_s=chunk.time_s + 1000, acceleration=())
        loaded.append(aligner.attached_to(bare))
    assert readings(loaded)[-1].breaths_per_minute == pytest.approx(
        expected[-1].breaths_per_minute, abs=0.3)


def test_what_waits_for_ecg_is_bounded():
    pending, rows = PendingAcceleration(2), np.zeros((MAX_SAMPLES // 2, 3), np.float32)
    for casualty_id in 'ABBBBC':
        pending.add(casualty_id, '', Acceleration(0, 50, rows))
    assert [len(pending.attached_to(EcgChunk(each, 0, 0, 250, rows[:1, 0])).acceleration)
            for each in 'ABC'] == [0, 2, 1]


@pytest.mark.parametrize(('change', 'word'), [
    ({'sample_rate_hz': 0}, 'sample_rate_hz'), ({'ecg_time_s': np.nan}, 'ecg_time_s'),
    ({'upright_axis': 'w'}, 'upright_axis')])
def test_a_bad_message_is_refused_with_the_cause(change, word):
    with pytest.raises(InputError, match=word):
        PendingAcceleration(2).add(
            'A', '', replace(Acceleration(0, 50, np.zeros((1, 3))), **change))
