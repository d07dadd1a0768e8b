"""The launch files under the real `ros2 launch`, where a ROS distribution provides it."""
import importlib.util
import os
import re
import shutil
from pathlib import Path

import pytest
from builtin_interfaces.msg import Time
from rcl_interfaces.srv import GetParameters

from edr_ros import msg
from edr_ros.recordings import open_source
from edr_ros.triage.incident.journal_reader import read_journal

pytestmark = pytest.mark.skipif(not shutil.which('ros2'),
                                reason='the ros2 command is not in the ROS wheels')
needs_rosbag2 = pytest.mark.skipif(not importlib.util.find_spec('ros2bag'), reason='needs rosbag2')


def launch(ros, name, **arguments):
    return ros.run('ros2', 'launch', 'edr_ros', f'{name}.launch.py',
                   *(f'{key}:={value}' for key, value in arguments.items()))


def pids(child, executable=r'\w+'):
    return list(map(int, re.findall(rf'\[{executable}-\d+\]: process started with pid \[(\d+)',
                                    child.output())))


def test_the_demo_runs_sharded_in_a_namespace_and_ends(ros, tmp_path):
    parameters = tmp_path / 'parameters.yaml'
    parameters.write_text('/**/monitor_node: {ros__parameters: {method: spline, '
                          'per_casualty_topics: true}}')
    states = ros.listen(msg.Triage, '/site/triage')
    readings = ros.listen(msg.BreathingRate, '/site/casualties/id_A1')
    child = launch(ros, 'demo', namespace='site', shards=2, speed=8, params_file=parameters,
                   method='fusion')
    assert ros.wait_for_exit(child, 120) == 0
    assert len({state.casualty_id for state in states}) == 14
    assert ('A1', msg.Triage.RED) in {(state.casualty_id, state.colour) for state in states}
    assert {reading.method for reading in readings} == {'fusion'}
    assert 'process has died' not in child.output()


def test_the_field_launch_respawns_and_resumes_the_incident(ros, tmp_path):
    parameters = tmp_path / 'parameters.yaml'  # its empty journal must not win
    parameters.write_text('/**: {ros__parameters: {diagnostics_period_s: 2.0}}\n'
                          "/**/triage_node: {ros__parameters: {journal: ''}}")
    child = launch(ros, 'field', incident='007', journal_dir=tmp_path, params_file=parameters)
    assert ros.wait_for_exit(ros.run('edr', 'observe', 'A1', '--pulse', 'no')) == 0
    os.kill(pids(child, 'triage_node')[0], 9)
    ros.wait_for(lambda: 'with 1 casualties so far' in child.output())
    states = ros.listen(msg.Triage, 'triage')
    assert ros.wait_for(lambda: states)[0].colour == msg.Triage.RED
    assert child.stop() == 0
    assert not any(Path(f'/proc/{pid}').exists() for pid in pids(child))
    assert list(read_journal(tmp_path / '007.db'))


@pytest.mark.parametrize(('arguments', 'words'), [
    ({'shards': 'two'}, 'argument shards'), ({'incident': '../x'}, 'argument incident'),
    ({'replay': 'absent'}, 'argument replay'), ({'keystore': '/'}, 'has no enclave'),
    ({'robot': 'r 1'}, 'argument robot'), ({'method': 'fuson'}, "Did you mean 'fusion'")])
def test_a_bad_argument_is_named(ros, arguments, words):
    child = launch(ros, 'field', **arguments)
    ros.wait_for_exit(child)
    assert words in child.output()


def observe(ros, *names):
    for child in [ros.run('edr', 'observe', name, '--pulse', 'no') for name in names]:
        assert ros.wait_for_exit(child) == 0


def test_the_same_command_resumes_and_a_plain_launch_warns(ros):
    first = launch(ros, 'field', resume='true')
    observe(ros, 'A1')
    first.stop()
    plain = launch(ros, 'field')
    ros.wait_for(lambda: 'has 1 living casualty, and is NOT resumed' in plain.output())
    plain.stop()
    states = ros.listen(msg.Triage, 'triage')
    launch(ros, 'field', resume='true')
    assert ros.wait_for(lambda: states)[0].reason == 'no radial pulse'


@needs_rosbag2
def test_a_bag_outlives_its_recorder_and_a_reboot_and_replays_to_the_same_colours(ros, tmp_path):
    bag, names = tmp_path / 'bag', [f'seen{number}' for number in range(6)]
    live = launch(ros, 'field', resume='true', record=bag)
    observe(ros, *names[:2])
    ros.wait_for(lambda: "Subscribed to topic '/observations/accepted'" in live.output())
    os.kill(int(re.findall(r'with the process (\d+)', live.output())[0]), 9)
    observe(ros, *names[2:4])
    ros.wait_for(lambda: live.output().count("Subscribed to topic '/observations/accepted'") == 2)
    live.stop()

    live = launch(ros, 'field', resume='true', record=bag)
    observe(ros, *names[4:])
    scene = tmp_path / 'scene.yaml'
    scene.write_text('{duration_s: 60, casualties: [{id: fast, breaths_per_minute: 38, '
                     'beats_per_minute: 120}]}')
    ros.wait_for(lambda: "Subscribed to topic '/observations/accepted'" in live.output())
    assert ros.wait_for_exit(ros.start('simulator_node', scenario=str(scene), speed=10)) == 0
    ros.spin(5)  # all that a power cut may take
    for pid in (int(re.findall(r'with the process (\d+)', live.output())[0]),
                *pids(live, 'recorder')):
        os.kill(pid, 9)
    live.stop()

    events = list(open_source(bag).events())
    assert sorted(each.casualty_id for each in events
                  if hasattr(each, 'findings') and not each.incident) == names
    assert events[-1].first_sample + len(events[-1].millivolts) == 60 * 250
    replay = launch(ros, 'field', replay=bag, speed=200, namespace='other', shards=2)
    assert ros.wait_for(lambda: 'played to the end, with the 7 recorded' in replay.output())


@needs_rosbag2
def test_a_replay_is_steered_by_the_services_of_rosbag2s_player(ros):
    from rosbag2_interfaces.srv import IsPaused, Pause, Seek
    states = ros.listen(msg.Triage, '/replay/triage')
    launch(ros, 'field', replay=Path(__file__).parents[2] / 'releases/0.1.0/bag')
    start_s = ros.wait_for(lambda: states)[0].header.stamp.sec
    ros.call(Pause, '/rosbag2_player/pause')
    assert ros.call(IsPaused, '/rosbag2_player/is_paused').paused
    for at_s, colour in ((27, msg.Triage.RED), (12, msg.Triage.UNKNOWN)):
        ros.call(Seek, '/rosbag2_player/seek', time=Time(sec=start_s + at_s))
        assert ros.wait_for(lambda at_s=at_s, colour=colour: any(
            (each.casualty_id, each.header.stamp.sec, each.colour) == (
                'fast', start_s + at_s, colour) for each in states[-2:]))


@pytest.mark.parametrize('serial', ['1234E056', '09876543'])
def test_a_serial_that_looks_like_a_number_stays_text(ros, tmp_path, serial):
    child = ros.run('ros2', 'launch', 'edr_ros', 'field.launch.py', 'monitor:=false',
                    'triage:=false', 'bluetooth:=true', f'sensors:={serial}',
                    DBUS_SYSTEM_BUS_ADDRESS=f'unix:path={tmp_path}/no_bus')
    answer = ros.call(GetParameters, '/bluetooth_node/get_parameters', names=['sensors'])
    assert (answer.values[0].string_value, child.running) == (serial, True)


def test_a_named_robot_keeps_its_ecg_to_itself(ros):
    states = ros.listen(msg.Triage, 'triage')
    launch(ros, 'field', robot='r1', shards=2)
    ros.start('simulator_node', '-r', 'ecg:=r1/ecg', speed=4)
    ros.wait_for(lambda: len({each.casualty_id for each in states if each.has_vitals}) == 10)
    assert not ros.node.count_subscribers('/ecg')
    assert ros.node.count_publishers('/r1/diagnostics') == 2
