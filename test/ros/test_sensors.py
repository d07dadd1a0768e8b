"""From a sensor's frames, and from another driver's accelerometer, to a colour over DDS."""
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from sensor_msgs.msg import Imu
from std_msgs.msg import Float32MultiArray
from virtual_sensors import Movesense, Polar

from edr_ros import msg, pipeline
from edr_ros.ros.processes import node_command
from edr_ros.sensors import simulation
from edr_ros.wire.ecg import detailed_vitals_from

SCENE = """\
duration_s: 61
casualties:
  - {id: A, accelerometer: yes, events: [{at_s: 30, breaths_per_minute: 0}]}
  - {id: B, accelerometer: yes, steps_per_minute: 110}
"""


def start_bluetooth(ros, bluez, **parameters):
    return ros.run(*node_command('bluetooth_node', parameters),
                   DBUS_SYSTEM_BUS_ADDRESS=bluez.address)


def test_virtual_sensors_take_turns_turn_red_and_are_stopped_on_exit(bluez, ros):
    states = ros.listen(msg.TriageDetail, 'triage/detail')
    reports = ros.listen(DiagnosticArray, '/diagnostics')
    ros.start('triage_node', stale_after_s=3.0)
    ros.start('monitor_node')
    ros.wait_for(lambda: ros.node.count_subscribers('breathing_rate/detail')
                 and ros.node.count_subscribers('ecg'))
    bluez.sensors = [Movesense('0012', speed=6), Polar(
        'A1B2C3D4', battery=10, speed=6, breaths_per_minute=38, beats_per_minute=120)]
    node = start_bluetooth(ros, bluez, sensors=['A1B2C3D4=bed 4', '0012'], links=1, turn_s=5)

    def told(casualty_id, holds):
        return any(each.triage.casualty_id == casualty_id and holds(each) for each in states)

    ros.wait_for(lambda: told('bed 4', lambda each: each.triage.colour == msg.Triage.RED
                              and each.motion.posture == msg.Motion.LYING))
    ros.wait_for(lambda: told('0012', lambda each: each.triage.colour == msg.Triage.YELLOW
                              and each.triage.stale and np.isnan(each.triage.breaths_per_minute)))
    status = ros.wait_for(lambda: next((
        each for report in reports for each in report.status
        if each.hardware_id == 'A1B2C3D4' and 'low battery, 10 %' in each.message), None))
    assert status.level == DiagnosticStatus.WARN
    assert node.stop() == 0
    ros.wait_for(lambda: not any(each.notify for each in bluez.sensors))
    assert not any(each.streams for each in bluez.sensors)


def test_the_node_recovers_from_a_crash_and_names_old_firmware(bluez, ros):
    bluez.sensors = [Polar('A1', speed=3), Movesense('B2', speed=3)]
    chunks = ros.listen(msg.Ecg, 'ecg')
    ros.start('triage_node')
    node = start_bluetooth(ros, bluez, sensors='A1')
    assert ros.wait_for_exit(ros.run('edr', 'observe', 'T1', '--patch', 'B2')) == 0
    ros.wait_for(lambda: {each.patch_id for each in chunks} == {'A1', 'B2'})
    node.process.kill()
    ros.wait_for(lambda: not (node.running or bluez.count_clients()))
    ros.spin(0.5)
    chunks.clear()

    bluez.sensors = [*bluez.sensors, Polar('OLD', old_firmware=True)]
    faults = ros.listen(DiagnosticStatus, 'triage/faults')
    start_bluetooth(ros, bluez, sensors='A1, OLD')
    ros.wait_for(lambda: {each.patch_id for each in chunks} == {'A1', 'B2'})
    assert [each.links for each in bluez.sensors[:2]] == [1, 1]
    ros.wait_for(lambda: any('H10 OLD: its firmware is too old' in each.message
                             for each in faults))


def test_without_bluez_the_node_says_so_and_keeps_trying(ros, tmp_path):
    node = ros.run(*node_command('bluetooth_node', {'sensors': '*'}),
                   DBUS_SYSTEM_BUS_ADDRESS=f'unix:path={tmp_path}/absent')
    ros.wait_for(lambda: 'BlueZ cannot be reached' in node.output())
    assert node.running


def test_simulated_acceleration_gives_the_same_readings_live_as_offline(ros, tmp_path):
    (tmp_path / 'scene.yaml').write_text(SCENE)
    expected = list(pipeline.analyze(simulation.play(
        simulation.load_scenario(tmp_path / 'scene.yaml'))))
    details = ros.listen(msg.BreathingRateDetail, 'breathing_rate/detail')
    ros.start('monitor_node', reliable=True)
    ros.wait_for(lambda: ros.node.count_publishers('breathing_rate/detail'))
    ros.start('simulator_node', scenario=str(tmp_path / 'scene.yaml'), speed=20.0)
    ros.wait_for(lambda: len(details) == len(expected))
    live = {(each.casualty_id, each.reading.time_s): each.reading
            for each in map(detailed_vitals_from, details)}
    for row in expected:
        found = live[row.casualty_id, row.reading.time_s]
        assert (found.status, repr(found.motion)) == (row.reading.status, repr(row.reading.motion))
    assert (str(live['A', 60].status), live['B', 60].motion.steps_per_minute) == ('apnoea', 110)


def test_the_adapter_passes_an_imu_on_in_g(ros):
    moved = ros.listen(msg.Acceleration, 'acceleration')
    ros.start('adapter_node', casualty_id='A', preset='float32_multi_array', sample_rate_hz=250.0,
              imu_topic='driver/imu', upright_axis='y')
    ecg, imu = ros.publisher(Float32MultiArray, 'driver/ecg'), ros.publisher(Imu, 'driver/imu')
    sample = Imu()
    sample.linear_acceleration.y = 9.80665

    def send():
        ecg.publish(Float32MultiArray(data=[0.0] * 5))
        imu.publish(sample)
        ros.spin(0.02)
        return len(moved) > 3

    ros.wait_for(send)
    assert (moved[-1].casualty_id, moved[-1].upright_axis) == ('A', 'y')
    assert list(moved[-1].y_g) == pytest.approx([1] * len(moved[-1].x_g))
    assert 0 < moved[-1].ecg_time_s < 60
