"""The `ros2 bag record` command for an incident."""
from __future__ import annotations

import atexit
import importlib.util
import os
import re
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml
from ament_index_python import get_packages_with_prefixes

from edr_ros.errors import InputError
from edr_ros.ros import topics
from edr_ros.support.resources import resource_path

MAX_FILE_BYTES = 250_000_000  # the files have no index, and Foxglove opens none such beyond 1 GiB
_ACCEPTED = [f'{topics.OBSERVATIONS}/{name}' for name in (topics.ACCEPTED, topics.ACCEPTED_EVENTS)]


def require_rosbag2() -> None:
    """Raise an InputError if `ros2 bag` is not installed."""
    if importlib.util.find_spec('ros2bag') is None:
        distribution = os.environ.get('ROS_DISTRO', '<distribution>')
        raise InputError('recording needs rosbag2: sudo apt-get install '
                         f'ros-{distribution}-rosbag2')


def recorded_topics(namespace: str, robot: str = '', whole: bool = True,
                    places: Iterable[str] = ()) -> dict[str, Any]:
    """The full name of each topic to record, with the QoS to subscribe with, if any.

    `*` in a name stands for any method. A robot's signals and its monitor's diagnostics are in the
    robot's own namespace. Unless `whole`, only those and the accepted observations are recorded,
    so that no other robot's readings cross the radio. `places` are the topics of the robot's pose
    and fix, which may also lie in its own namespace.
    """
    shipped = yaml.safe_load(resource_path('config/bag_record_qos.yaml').read_text())
    own = f'{namespace}/{robot}' if robot else namespace
    found = {(own if name[1:] in topics.SIGNALS else namespace) + name: qos
             for name, qos in shipped.items()
             if whole or name[1:] in (*topics.SIGNALS, *_ACCEPTED)}
    for name in places:
        folder, _, last = name.rpartition('/')
        found |= dict.fromkeys([name, *[f'{folder}/{robot}/{last}'] * bool(robot)])
    found[topics.TF_STATIC] = None
    return found | dict.fromkeys([topics.DIAGNOSTICS, f'{namespace}/{topics.METHODS}/*'] * whole
                                 + [own + topics.DIAGNOSTICS] * bool(robot))


def record_options(recorded: dict[str, Any], use_sim_time: bool) -> list[str]:
    """The recorder's options, except the folder.

    The topics are given as a regular expression, which works in every ROS distribution.
    """
    overrides = {name: qos for name, qos in recorded.items() if qos}
    pattern = '|'.join(map(re.escape, recorded)).replace(re.escape('*'), '[a-z_]+')
    return [*_storage_options(), *(['--use-sim-time'] if use_sim_time else []),
            '--max-bag-size', str(MAX_FILE_BYTES), '--regex', f'^({pattern})$',
            '--qos-profile-overrides-path', _yaml_file(overrides)]


def record_command(folder: Path, options: Sequence[str]) -> list[str]:
    """The command that records into a new folder."""
    return ['ros2', 'bag', 'record', '--output', str(folder), *options]


def _storage_options() -> list[str]:
    """Storage options that survive a crash.

    By default MCAP buffers 768 kB, which is minutes of data, and SQLite may be left corrupt.
    """
    if 'rosbag2_storage_mcap' in get_packages_with_prefixes():
        return ['--storage', 'mcap', '--storage-config-file', _yaml_file({'noChunking': True})]
    return ['--storage', 'sqlite3', '--storage-preset-profile', 'resilient']


def _yaml_file(contents: dict[str, Any]) -> str:
    """Write a temporary YAML file, in memory if possible since the disk may be full."""
    folder = '/dev/shm' if os.access('/dev/shm', os.W_OK) else None
    with tempfile.NamedTemporaryFile('w', prefix='edr_record_', suffix='.yaml', dir=folder,
                                     delete=False) as file:
        yaml.safe_dump(contents, file)
    atexit.register(Path(file.name).unlink, missing_ok=True)
    return file.name
