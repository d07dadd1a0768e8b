"""The launch actions that record and replay an incident."""
from __future__ import annotations

from pathlib import Path

from launch.action import Action
from launch.actions import ExecuteProcess, LogInfo

from edr_ros.errors import InputError
from edr_ros.launching.common import Launch
from edr_ros.recordings.bags import paths
from edr_ros.ros.bags import recorder_command
from edr_ros.simulation.playback import SPEEDS

REPLAY_NAMESPACE = '/replay'  # so that a live triage_node on the same domain never hears a replay


def recorders(launch: Launch, whole: bool = True,
              continued_since_s: float | None = None) -> list[Action]:
    """The recorder, when the argument `record` asks for one.

    With `continued_since_s`, a bag that exists is no error: it is continued if it has been written
    since then, and otherwise the next number is put after its name.
    """
    if not launch.text('record'):
        return []
    folder = Path(launch.text('record')).expanduser().resolve()
    if continued_since_s is not None:
        folder = paths.to_continue(folder, continued_since_s)
    elif folder.exists():
        raise InputError(f'argument record: {folder} exists already; name a new folder')
    try:
        recorder_command.require_rosbag2()
    except InputError as error:
        raise InputError(f'argument record: {error}') from None
    if launch.has_keys('recorder_node'):
        parameters = {'folder': str(folder), 'robot': launch.robot, 'whole': whole}
        return [launch.node('recorder_node', parameters, exec_name='recorder')]
    options = recorder_command.record_options(
        recorder_command.recorded_topics(launch.namespace, launch.robot, whole),
        launch.use_sim_time)
    command = recorder_command.record_command(paths.next_stretch(folder), options)
    return [LogInfo(msg='The keystore has no enclave for recorder_node, so a recorder that dies '
                    'will stay dead. Make the keys again from config/security_policy.xml'),
            ExecuteProcess(cmd=command, name='recorder', output='screen',
                           additional_env=launch.security('recorder'))]


def player(launch: Launch, recorded_in: str, monitors: int) -> Action:
    """The player of the argument `replay`."""
    return launch.node('replay_node', {
        'bag': launch.existing_path('replay'), 'recorded_in': recorded_in,
        'speed': launch.number('speed', *SPEEDS), 'loop': launch.flag('loop'),
        'monitors': monitors, 'ecg_subscribers': monitors + bool(launch.text('record')),
    }, exec_name='player', respawn=False)
