"""Crashes, bad messages, mismatched drivers, and several monitors."""
import itertools
import math

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from journals import write_incident

from edr_ros import msg
from edr_ros.ros import topics
from edr_ros.sensors.simulation import Body, Scenario, Subject, play
from edr_ros.support.text import topic_token
from edr_ros.triage.incident.journal_reader import read_journal
from edr_ros.triage.record import Observed
from edr_ros.wire.ecg import fill_ecg


def publish_scene(publisher, *ids, duration_s=25, **body):
    subjects = tuple(Subject(casualty_id, Body(**body)) for casualty_id in ids)
    for chunk in play(Scenario(duration_s, subjects), chunk_s=1):
        publisher.publish(fill_ecg(msg.Ecg(), chunk))


def newest(states):
    return {state.casualty_id: state for state in states}


def health(reports, name):
    return next((status for report in reversed(reports) for status in report.status
                 if status.name == name), DiagnosticStatus())


def values(status):
    return {pair.key: pair.value for pair in status.values}


def test_whatever_was_acknowledged_survives_kill_9(ros, tmp_path):
    journal = str(tmp_path / 'incident.db')
    states = ros.listen(msg.Triage, 'triage')
    node = ros.start('triage_node', journal=journal)
    readings = ros.publisher(msg.BreathingRate, 'breathing_rate')
    observations = ros.publisher(msg.Observation, 'observations')
    for rate in (36.0, 36.0, 18.0):
        readings.publish(msg.BreathingRate(casualty_id='held', breaths_per_minute=rate))
    ros.wait_for(lambda: states and states[-1].colour == msg.Triage.RED)

    numbers = itertools.count()
    for _ in range(3):  # each kill lands in the middle of a stream of writes
        goal = len(newest(states)) + 15
        while len(newest(states)) < goal:
            number = str(next(numbers))
            observations.publish(msg.Observation(casualty_id=number, observation_id=number,
                                                 pulse=msg.Observation.NO))
            ros.spin(0.02)
            assert node.running, node.output()
        node.process.kill()
        ros.wait_for_exit(node)
        ros.spin(0.2)
        acknowledged = {each for state in states for each in state.acknowledged}
        assert acknowledged <= {entry.observation.observation_id for entry in read_journal(journal)
                                if isinstance(entry, Observed)}
        states.clear()
        node = ros.start('triage_node', journal=journal)
        ros.wait_for(lambda known=acknowledged: known | {'held'} <= set(newest(states)))
        assert {state.colour for state in states} == {msg.Triage.RED}
    assert len(acknowledged) >= 40

    node.stop()
    ros.spin(0.2)
    states.clear()
    ros.start('triage_node', journal=str(tmp_path / 'next.db'))
    assert ros.wait_for_exit(ros.run('edr', 'observe', 'new', '--walking', 'yes')) == 0
    ros.wait_for(lambda: len(states) >= 2)
    assert set(newest(states)) == {'new'}


def test_a_dead_monitor_makes_its_casualties_stale(ros):
    states = ros.listen(msg.Triage, 'triage')
    monitor = ros.start('monitor_node')
    ros.start('triage_node', stale_after_s=2)
    ecg, chunks = ros.publisher(msg.Ecg, 'ecg'), play(Scenario(86_400, (Subject('a'),)))

    def is_yellow():
        ecg.publish(fill_ecg(msg.Ecg(), next(chunks)))
        return states and states[-1].colour == msg.Triage.YELLOW and not states[-1].stale
    ros.wait_for(is_yellow)
    monitor.process.kill()
    state = ros.wait_for(lambda: states[-1].stale and states[-1])
    assert (state.colour, state.needs_attention) == (msg.Triage.YELLOW, True)
    assert math.isnan(state.breaths_per_minute)


def test_bad_messages_are_counted_and_the_others_are_served(ros):
    odd_id = 'tent 1/傷者'
    reports = ros.listen(DiagnosticArray, '/diagnostics')
    readings = ros.listen(msg.BreathingRate, 'breathing_rate')
    own = ros.listen(msg.BreathingRate, f'casualties/{topic_token(odd_id)}')
    traces = ros.listen(msg.Trace, 'traces')
    monitor = ros.start('monitor_node', max_casualties=2, per_casualty_topics=True, reliable=True,
                        diagnostics_period_s=0.2)
    ecg = ros.publisher(msg.Ecg, 'ecg')
    for index in range(200):
        ecg.publish(msg.Ecg(casualty_id=f'bad {index}', sample_rate_hz=0.0, millivolts=[1.0]))
    publish_scene(ecg, 'off', lead_off=True)
    publish_scene(ecg, odd_id, 'one too many')
    ros.wait_for(lambda: sum(each.ecg_time_s > 0 for each in readings) == 10)
    ros.wait_for(lambda: any(each.status == each.STATUS_ERROR for each in readings))
    ros.wait_for(lambda: values(health(reports, 'monitor_node: monitor')).get(
        'Messages refused') == '225')
    assert health(reports, 'monitor_node: monitor').level == DiagnosticStatus.ERROR
    ros.wait_for(lambda: values(health(reports, 'monitor_node: patch off')).get(
        'Lead off') == 'True')
    assert 'sample_rate_hz must be' in monitor.output()
    assert len(monitor.output().splitlines()) < 40

    ros.wait_for(lambda: ros.node.count_publishers(f'/casualties/{topic_token(odd_id)}'))
    ros.spin(0.5)
    publish_scene(ecg, odd_id, duration_s=50)
    ros.wait_for(lambda: own and own[-1].ecg_time_s == 50 and own[-1].status == 0)
    trace = ros.wait_for(lambda: traces[-1].beats_s and traces[-1].beats_s[-1] > 46 and traces[-1])
    assert len(trace.breathing) > 0


def test_a_bad_observation_is_refused_by_name(ros):
    node = ros.start('triage_node')
    ros.publisher(msg.Observation, 'observations').publish(
        msg.Observation(casualty_id='a', pulse=7))
    ros.wait_for(lambda: 'pulse must be NOT_CHECKED, YES or NO' in node.output())
    assert node.running


def test_a_driver_that_cannot_be_heard_is_reported_with_the_remedy(ros):
    ros.node.create_publisher(msg.Ecg, 'ecg', topics.best_effort())
    monitor = ros.start('monitor_node', reliable=True)
    assert ros.wait_for(lambda: 'Set the parameter reliable to false' in monitor.output())


def test_shards_serve_each_casualty_once(ros):
    readings = ros.listen(msg.BreathingRate, 'breathing_rate')
    for index in range(2):
        ros.start('monitor_node', '-r', f'__node:=shard_{index}', reliable=True, shard_count=2,
                  shard_index=index)
    ids = [f'c{index}' for index in range(8)]
    publish_scene(ros.publisher(msg.Ecg, 'ecg', subscribers=2), *ids, duration_s=5)
    ros.wait_for(lambda: len(readings) >= len(ids))
    ros.spin(0.5)
    assert sorted(each.casualty_id for each in readings) == ids
    assert len({each.source for each in readings}) == 2
    assert readings[0].ecg_time_s == pytest.approx(5)


def test_a_recorder_that_comes_late_is_sent_every_observation_with_lasting_ids(ros, tmp_path):
    journal = str(tmp_path / 'incident.db')
    node = ros.start('triage_node', journal=journal)
    states = ros.listen(msg.Triage, 'triage')
    assert ros.wait_for_exit(ros.run('edr', 'observe', 'A1', '--pulse', 'no')) == 0
    sender = ros.publisher(msg.Observation, 'observations')
    for name in ('', '', 'again', 'again'):
        sender.publish(msg.Observation(casualty_id='A2', observation_id=name, walking=1))
    ros.wait_for(lambda: any('again' in state.acknowledged for state in states))
    accepted = []
    ros.node.create_subscription(msg.Observation, 'observations/accepted', accepted.append,
                                 topics.kept())
    ros.wait_for(lambda: len(accepted) == 4)
    assert len({each.observation_id for each in accepted} - {''}) == 4
    assert all(each.header.stamp.sec for each in accepted)
    node.stop()
    ros.start('triage_node', journal=journal)
    ros.wait_for(lambda: len(accepted) == 8)
    assert accepted[4:] == accepted[:4]


def test_an_incident_that_is_not_resumed_is_warned_of(ros, tmp_path):
    reports = ros.listen(DiagnosticArray, '/diagnostics')
    node = ros.start('triage_node', unresumed_journal=str(write_incident(tmp_path / 'bridge.db')))
    status = ros.wait_for(lambda: reports and health(reports, 'triage_node: triage'))
    assert status.level == DiagnosticStatus.WARN
    for text in (status.message, node.output()):
        assert 'bridge has 5 living casualties' in text
        assert 'incident:=bridge' in text


def test_an_alarm_from_while_triage_was_down_is_heard_late(ros):
    ros.start('monitor_node', reliable=True)
    readings = ros.listen(msg.BreathingRate, 'breathing_rate')
    ecg = ros.publisher(msg.Ecg, 'ecg')
    ros.wait_for(lambda: ros.node.count_publishers('/breathing_rate'))
    publish_scene(ecg, 'a', duration_s=40, breaths_per_minute=38, beats_per_minute=120)
    ros.wait_for(lambda: readings and readings[-1].ecg_time_s == 40)
    states = ros.listen(msg.Triage, 'triage')
    ros.start('triage_node', stale_after_s=2)
    state = ros.wait_for(lambda: states and states[-1].colour == msg.Triage.RED and states[-1])
    assert 'heard late: breathing at 38 a minute at' in state.reason
    assert all(each.stale and math.isnan(each.breaths_per_minute) for each in states)
