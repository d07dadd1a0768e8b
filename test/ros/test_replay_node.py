"""`replay_node`, with a real monitor and triage."""
from dataclasses import replace

import pytest
from bag_files import START_S, messages_of, record
from rclpy.serialization import serialize_message

from edr_ros import msg, pipeline
from edr_ros.recordings import open_source
from edr_ros.recordings.bags import typestore
from edr_ros.sensors.simulation import Body, Change, Scenario, Subject, play
from edr_ros.sensors.simulation.playback import due_s
from edr_ros.triage.observation import Colour, Departure, Findings, IncidentChange, Observation
from edr_ros.wire.events import stand_in
from edr_ros.wire.triage_state import whole_state_from

FAST_A_WHILE = (Change(20, {'breaths_per_minute': 40.0}), Change(55, {'breaths_per_minute': 18.0}))
SUBJECTS = tuple(Subject(name, Body(18, 120), FAST_A_WHILE) for name in ('early', 'late', 'left'))


def reassessed(name, time_s):
    return Observation(name, time_s, Findings(walking=True), reassessed=True, observation_id=name)


@pytest.fixture(scope='module')
def scene():
    """Two are reassessed within a second of the last reading that bears out their red."""
    rows = list(pipeline.analyze(play(Scenario(100, SUBJECTS))))
    last_s = {row.casualty_id: row.time_s for row in rows if row.reading.breaths_per_minute > 30}
    return list(play(Scenario(100, SUBJECTS, (reassessed('early', last_s['early'] - 0.3),
                                              reassessed('late', last_s['late'] + 5.3)))))


def recorded_colours(**colours):
    name = 'edr_ros/msg/Triage'
    typesys = typestore.rosbags('typesys')
    typestore.typestore().register(typesys.get_types_from_msg(
        typestore.resource_path('msg/Triage.msg').read_text(), name))
    states = (msg.Triage(casualty_id=who, colour=colour) for who, colour in colours.items())
    return [('/site/triage', name, 101, serialize_message(state)) for state in states]


def start_followers(ros):
    ros.start('triage_node', use_sim_time=True)
    return ros.start('monitor_node', use_sim_time=True, reliable=True)


def test_it_waits_for_late_nodes_and_gives_the_files_results_at_any_speed(ros, tmp_path, scene):
    rows = list(pipeline.analyze(scene))
    colours = {row.casualty_id: int(row.assessment.colour) for row in rows}
    assert colours == {'early': msg.Triage.RED, 'late': msg.Triage.GREEN, 'left': msg.Triage.RED}
    bag = record(tmp_path / 'bag', [*messages_of(scene, '/site'), *recorded_colours(**colours)])
    readings = ros.listen(msg.BreathingRate, 'breathing_rate')
    states = ros.listen(msg.Triage, 'triage')
    player = ros.start('replay_node', bag=str(bag), speed=500)
    ros.wait_for(lambda: 'waiting for monitor_node and triage_node' in player.output())
    ros.start('monitor_node', use_sim_time=True, reliable=True)
    ros.wait_for(lambda: ros.node.count_publishers('/breathing_rate'))
    ros.spin(3)  # for the monitor to find this listener, which the replay does not wait for
    ros.start('triage_node', use_sim_time=True)
    assert ros.wait_for_exit(player) == 0
    assert 'namespace /site' in player.output()
    assert 'with the 3 recorded colours' in player.output()
    ros.wait_for(lambda: len(readings) == len(rows))
    assert [each.breaths_per_minute for each in readings if each.casualty_id == 'left'] == (
        pytest.approx([row.reading.breaths_per_minute for row in rows
                       if row.casualty_id == 'left'], nan_ok=True, abs=1e-4))
    assert readings[-1].header.stamp.sec == pytest.approx(START_S + 100, abs=1)
    assert not any(state.stale for state in states)


def test_other_colours_than_the_recorded_ones_are_an_error_in_every_loop(ros, tmp_path, scene):
    colours = recorded_colours(left=msg.Triage.YELLOW, unheard=msg.Triage.RED)
    bag = record(tmp_path / 'bag', [*messages_of(scene[:150], '/site'), *colours])
    start_followers(ros)
    player = ros.start('replay_node', bag=str(bag), speed=100, loop=True)
    words = 'for 2 of 2 casualties: left was yellow and is unknown; unheard was red and is missing'
    ros.wait_for(lambda: player.output().count(words) == 2)
    assert 'CANNOT BE TRUSTED' not in player.output()


def test_a_monitor_that_dies_is_an_error(ros, tmp_path, scene):
    readings = ros.listen(msg.BreathingRate, 'breathing_rate')
    monitor = start_followers(ros)
    player = ros.start('replay_node', bag=str(record(tmp_path / 'bag', messages_of(scene))),
                       speed=5, patience_s=3)
    ros.wait_for(lambda: readings)
    monitor.process.kill()
    assert ros.wait_for(lambda: 'CANNOT BE TRUSTED' in player.output())


def test_a_folder_that_is_no_bag_is_refused(ros, tmp_path):
    player = ros.start('replay_node', bag=str(tmp_path))
    assert ros.wait_for_exit(player) == 2
    assert 'is not a bag' in player.output()


def test_corrections_replay_to_the_same_colours_across_a_clock_that_was_set_back(ros, tmp_path):
    def seen(name, time_s, **fields):
        return Observation(name, time_s, observation_id=f'{name} {time_s}', **fields)

    slip = seen('slip', 5, override_colour=Colour.BLACK, override_reason='not this one')
    scene = list(play(Scenario(40, (Subject('slip'), Subject('falls')), (
        slip, stand_in(slip), seen('falls', 10, findings=Findings(walking=True)),
        seen('slip', 25, withdraws='slip 5'),
        seen('falls', 30, findings=Findings(walking=False))))))
    stepped = [replace(each, time_s=each.time_s - 3600 * (due_s(each) > 20)) for each in scene]
    colours = {'slip': msg.Triage.YELLOW, 'falls': msg.Triage.YELLOW}
    bag = record(tmp_path / 'bag', [*messages_of(stepped, '/site'), *recorded_colours(**colours)])
    assert {row.casualty_id: row.assessment.colour
            for row in pipeline.analyze(open_source(bag).events())} == colours
    start_followers(ros)
    player = ros.start('replay_node', bag=str(bag), speed=100)
    assert ros.wait_for_exit(player) == 0
    assert 'with the 2 recorded colours' in player.output()


def test_a_whole_incident_replays_under_its_own_protocol(ros, tmp_path):
    def seen(name, time_s, **fields):
        return Observation(name, time_s, observation_id=f'{name} {time_s}', **fields)

    sensor = Subject('S1', Body(18, 80), (Change(50, {'beats_per_minute': 132.0}),))
    scene = list(play(Scenario(120, (sensor,), (
        seen('', 0.5, incident=IncidentChange('Bridge Street', True, protocol='mitt')),
        seen('T1', 1, patch='S1', findings=Findings(walking=False), treatment='tourniquet'),
        seen('T1', 44, departure=Departure('M4', 'St Mary')),
        seen('T2', 46, patch='S1'), seen('T9', 47, findings=Findings(walking=False)),
        seen('T9', 48, same_as='T2')))))
    states = ros.listen(msg.TriageState, 'triage/state')
    start_followers(ros)
    player = ros.start('replay_node', bag=str(record(tmp_path / 'bag', messages_of(scene))),
                       speed=500)
    assert ros.wait_for_exit(player) == 0

    def listed():
        newest = {each.detail.triage.casualty_id: whole_state_from(each) for each in states}
        return {name: (str(each.assessment.colour), each.exercise, bool(each.care.departure),
                       each.care.tourniquet_s is not None, each.care.merged_ids)
                for name, each in newest.items() if each.listed}
    ros.wait_for(lambda: listed() == {'T1': ('yellow', True, True, True, ()),
                                      'T2': ('red', True, False, False, ('T9',))})


def test_several_robots_bags_replay_as_one_incident(ros, tmp_path, scene):
    def own(name):
        return [each for each in scene
                if each.casualty_id == name and not isinstance(each, Observation)]

    findings = list(messages_of([each for each in scene if isinstance(each, Observation)]))
    bags = [record(tmp_path / robot, sorted([*messages_of(own(name), f'/{robot}'), *findings],
                                            key=lambda each: each[2]))
            for robot, name in (('r1', 'early'), ('r2', 'late'))]
    states = ros.listen(msg.Triage, 'triage')
    start_followers(ros)
    player = ros.start('replay_node', bag=', '.join(map(str, bags)), speed=500)
    assert ros.wait_for_exit(player) == 0
    ros.wait_for(lambda: {each.casualty_id: (each.colour, each.has_vitals) for each in states} == {
        'early': (msg.Triage.RED, True), 'late': (msg.Triage.GREEN, True)})
