"""How long each node takes to stop under a flood: python -m benchmarks.stopping [NAME...]"""
from __future__ import annotations

import argparse
import itertools
import os
import signal
import socket
import tempfile
import time
from pathlib import Path
from typing import Any

import rclpy
from rclpy.serialization import serialize_message
from std_msgs.msg import Float32

from benchmarks.trials import simulated_ecg
from edr_ros import msg
from edr_ros.recordings.bags.bag_writer import write_bag
from edr_ros.ros import topics
from edr_ros.ros.processes import ChildProcess, node_command, private_domain
from edr_ros.sensors import simulation
from edr_ros.wire.arrays import float32_array

CASUALTIES = 2000
FLOOD_S = 8.0


def floods() -> dict[str, list[Any]]:
    """The messages to repeat, by topic."""
    ids, ecg = list(map(str, range(CASUALTIES))), float32_array(simulated_ecg(5))
    return {
        'ecg': [msg.Ecg(casualty_id=each, first_sample=step * len(ecg), sample_rate_hz=250.0,
                        millivolts=ecg) for step in range(10) for each in ids],
        'breathing_rate': [msg.BreathingRate(casualty_id=each) for each in ids],
        'triage': [msg.Triage(casualty_id=each, has_position=True) for each in ids],
        'driver/ecg': [Float32(data=0.1)]}


def cases(folder: Path, tak_port: int) -> dict[str, tuple[list[str], str]]:
    """Each command, and the topic that floods it. The senders run at their highest speed."""
    scene = folder / 'scene.yaml'
    scene.write_text('duration_s: 3600\ncasualties: [' + ', '.join(
        f'{{id: c{number}}}' for number in range(300)) + ']\n')
    bag = folder / 'bag'
    write_bag(simulation.play(simulation.Scenario(120, tuple(
        simulation.Subject(str(number)) for number in range(10)))), bag)
    rushed = {'speed': 500.0, 'wait_s': 0.0}
    return {
        'monitor': (node_command('monitor_node'), 'ecg'),
        'triage': (node_command('triage_node', {'journal': str(folder / 'journal.db')}),
                   'breathing_rate'),
        'marker': (node_command('marker_node'), 'triage'),
        'tak': (node_command('tak_node', {'url': f'udp://127.0.0.1:{tak_port}', 'datum': '47, 8',
                                          'x_axis_bearing_deg': 90.0}), 'triage'),
        'adapter': (node_command('adapter_node', {
            'casualty_id': 'A', 'preset': 'float32', 'sample_rate_hz': 250.0}), 'driver/ecg'),
        'simulator': (node_command('simulator_node', {'scenario': str(scene), **rushed}),
                      'triage'),
        'player': (node_command('player_node', {'file': str(bag), 'wait_s': 0.0}), 'triage'),
        'replay': (node_command('replay_node', {'bag': str(bag)}), 'triage'),
        'web': (node_command('web_node', {'port': 0}), 'triage'),
        'board': (['edr', 'board'], 'triage'),
        'window': (['edr', 'board', '--gui'], 'triage')}


def stop_s(node: Any, command: list[str], topic: str, messages: list[Any]) -> float:
    """From SIGTERM to the end of the process, while the flood goes on."""
    publisher = node.create_publisher(type(messages[0]), topic, topics.reliable())
    stream = itertools.cycle(map(serialize_message, messages))
    child = ChildProcess(command, {'QT_QPA_PLATFORM': 'offscreen'})

    def flood(until_s: float) -> None:
        while child.running and time.monotonic() < until_s:
            for message in itertools.islice(stream, 100):
                publisher.publish(message)

    while child.running and not publisher.get_subscription_count():
        time.sleep(0.05)
    flood(time.monotonic() + FLOOD_S)
    if not child.running:
        raise SystemExit(child.output())
    asked_s = time.monotonic()
    child.process.send_signal(signal.SIGTERM)
    flood(asked_s + 60)
    taken_s = time.monotonic() - asked_s
    child.close()
    node.destroy_publisher(publisher)
    return taken_s


def main() -> None:
    """Print a line for each."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('names', nargs='*')
    names = parser.parse_args().names
    with (private_domain() as variables, tempfile.TemporaryDirectory() as folder,
          socket.socket(type=socket.SOCK_DGRAM) as tak):
        tak.bind(('127.0.0.1', 0))
        os.environ.update(variables, ROS_HOME=folder)
        rclpy.init(args=[])
        node, messages = rclpy.create_node('flood'), floods()
        for name, (command, topic) in cases(Path(folder), tak.getsockname()[1]).items():
            if name in names or not names:
                print(f'{name}: {stop_s(node, command, topic, messages[topic]):.2f} s', flush=True)


if __name__ == '__main__':
    main()
