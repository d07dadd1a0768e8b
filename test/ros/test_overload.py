"""Nodes that are sent more than they can take."""
import itertools
import signal
from pathlib import Path

import pytest
from rclpy.serialization import serialize_message
from rclpy.utilities import get_rmw_implementation_identifier

from benchmarks.trials import simulated_ecg
from edr_ros import msg
from edr_ros.ros import topics
from edr_ros.ros.processes import node_command
from edr_ros.support.resources import resource_path
from edr_ros.wire.arrays import float32_array


def ecg_flood():
    ecg = simulated_ecg(5)
    for first in itertools.count(0, len(ecg)):
        for number in range(500):
            yield msg.Ecg(casualty_id=str(number), first_sample=first, sample_rate_hz=250.0,
                          millivolts=float32_array(ecg))


def flood_of(message_type):
    return lambda: itertools.cycle([serialize_message(message_type(casualty_id=str(number)))
                                    for number in range(2000)])


@pytest.mark.parametrize(('command', 'message_type', 'topic', 'flood', 'sign'), [
    (node_command('monitor_node'), msg.Ecg, 'ecg', ecg_flood, signal.SIGINT),
    (node_command('triage_node'), msg.BreathingRate, 'breathing_rate',
     flood_of(msg.BreathingRate), signal.SIGTERM),
    (['edr', 'board'], msg.Triage, 'triage', flood_of(msg.Triage), signal.SIGTERM),
    (['edr', 'board', '--gui'], msg.Triage, 'triage', flood_of(msg.Triage), signal.SIGINT)],
    ids=['monitor', 'triage', 'board', 'window'])
def test_it_stops_while_the_flood_goes_on(ros, command, message_type, topic, flood, sign):
    if '--gui' in command:
        pytest.importorskip('PySide6')
    child = ros.run(*command, QT_QPA_PLATFORM='offscreen')
    publisher, messages = ros.publisher(message_type, topic), flood()

    def send(count):
        for message in itertools.islice(messages, count):
            publisher.publish(message)

    send(6000)
    child.process.send_signal(sign)
    ros.wait_for(lambda: send(500) or not child.running)
    assert child.process.returncode == 0


def test_a_stalled_subscriber_keeps_the_newest_whatever_depth_was_asked_for(ros):
    heard, count = [], topics.DEEP + 1000
    ros.node.create_subscription(msg.Ecg, 'ecg', lambda each: heard.append(each.first_sample),
                                 topics.best_effort(topics.usable_depth(20_000)))
    publisher = ros.publisher(msg.Ecg, 'ecg')
    for number in range(count):
        publisher.publish(msg.Ecg(first_sample=number))
    assert ros.wait_for(lambda: heard and heard[-1] == count - 1)


def test_fast_dds_takes_the_deep_profile(ros):
    if get_rmw_implementation_identifier() != 'rmw_fastrtps_cpp':
        pytest.skip('the profile is for Fast DDS')
    monitor = ros.run(*node_command('monitor_node'),
                      FASTRTPS_DEFAULT_PROFILES_FILE=str(resource_path('config/fastdds_deep.xml')))
    ros.wait_for(lambda: 'monitoring' in monitor.output())
    mapped = Path(f'/proc/{monitor.process.pid}/maps').read_text().split()
    assert any(Path(each).stat().st_size > 8e6 for each in mapped
               if each.startswith('/dev/shm/fast') and Path(each).exists())


def test_the_monitor_says_when_it_takes_less_than_its_queue_depth(ros):
    monitor = ros.start('monitor_node', queue_depth=20_000)
    assert ros.wait_for(lambda: f'using a queue_depth of {topics.DEEP}' in monitor.output())
