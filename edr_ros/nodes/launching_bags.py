"""The launch actions that record and replay an incident with rosbag2."""
from __future__ import annotations

import atexit
import importlib.util
import os
import re
import tempfile
from pathlib import Path

import yaml
from launch.actions import ExecuteProcess

from edr_ros.errors import InputError
from edr_ros.nodes import topics
from edr_ros.nodes.launching import Launch
from edr_ros.resources import resource_path

RECORDED = (topics.ECG, topics.OBSERVATIONS, topics.BREATHING_RATE, topics.TRIAGE,
            topics.detail_of(topics.BREATHING_RATE), topics.detail_of(topics.TRIAGE))
REPLAYED = (topics.ECG, topics.OBSERVATIONS)  # recorded results must not mix with new ones
REPLAY_NAMESPACE = '/replay'  # so that a live triage_node on the same domain never hears a replay
CLOCK_HZ = 100
DISCOVERY_DELAY_S = 5  # for the nodes to start and find the player


def record_command(folder: Path, namespace: str, use_sim_time: bool) -> list[str]:
    """`ros2 bag record` for an incident. A pattern names the topics in every distribution."""
    names = [*(f'{namespace}/{topic}' for topic in RECORDED), topics.DIAGNOSTICS]
    return ['ros2', 'bag', 'record', '--output', str(folder),
            '--regex', f'^({"|".join(map(re.escape, names))})$',
            '--qos-profile-overrides-path', _qos_file('record', namespace),
            *(['--use-sim-time'] if use_sim_time else [])]


def play_command(bag: str, namespace: str, speed: float, loop: bool) -> list[str]:
    """`ros2 bag play` for the inputs of a bag that was recorded in the namespace."""
    names = [f'{namespace}/{topic}' for topic in REPLAYED]
    return ['ros2', 'bag', 'play', bag, '--clock', str(CLOCK_HZ), '--rate', str(speed),
            '--delay', str(DISCOVERY_DELAY_S), *(['--loop'] if loop else []),
            '--qos-profile-overrides-path', _qos_file('play', namespace), '--topics', *names,
            '--remap', *(f'{name}:={namespace}{REPLAY_NAMESPACE}/{topic}'
                         for name, topic in zip(names, REPLAYED, strict=True))]


def recorders(launch: Launch) -> list[ExecuteProcess]:
    """The recorder, when the argument `record` asks for one."""
    if not launch.text('record'):
        return []
    folder = Path(launch.text('record')).expanduser().resolve()
    if folder.exists():
        raise InputError(f'argument record: {folder} exists already; name a new folder')
    _require_rosbag2('record')
    return [ExecuteProcess(cmd=record_command(folder, launch.namespace, launch.use_sim_time),
                           name='recorder', output='screen',
                           additional_env=launch.security('recorder'))]


def player(launch: Launch) -> ExecuteProcess:
    """The player of the argument `replay`."""
    command = play_command(launch.existing_path('replay'), launch.namespace,
                           launch.number('speed', 0.01, 500), launch.flag('loop'))
    _require_rosbag2('replay')
    return ExecuteProcess(cmd=command, name='player', output='screen')


def _require_rosbag2(argument: str) -> None:
    if importlib.util.find_spec('ros2bag') is None:
        distribution = os.environ.get('ROS_DISTRO', '<distribution>')
        raise InputError(f'argument {argument} needs rosbag2: sudo apt-get install '
                         f'ros-{distribution}-rosbag2. Without it, player_node plays bags')


def _qos_file(purpose: str, namespace: str) -> str:
    """The shipped overrides, under the full topic names that rosbag2 looks them up by."""
    shipped = yaml.safe_load(resource_path(f'config/bag_{purpose}_qos.yaml').read_text())
    with tempfile.NamedTemporaryFile('w', prefix='edr_qos_', suffix='.yaml', delete=False) as file:
        yaml.safe_dump({namespace + topic: qos for topic, qos in shipped.items()}, file)
    atexit.register(Path(file.name).unlink, missing_ok=True)
    return file.name
