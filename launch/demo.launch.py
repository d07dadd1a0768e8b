"""The nodes on a simulated scene or a recording. Without a viewer, it ends with the scene."""
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import LogInfo, OpaqueFunction, Shutdown

from edr_ros.launching import bags
from edr_ros.launching.common import Launch, argument, common_arguments
from edr_ros.simulation.playback import SPEEDS


def generate_launch_description() -> LaunchDescription:
    """The arguments, and the nodes that they ask for."""
    return LaunchDescription([
        *common_arguments(namespace='demo'),  # apart from a live incident on the same domain
        argument('scenario', '', 'A scenario YAML. Empty means the demo scene.'),
        argument('file', '', 'A recording or a bag to play in place of a scenario.'),
        argument('speed', '1', 'Seconds of ECG played in each second.'),
        OpaqueFunction(function=_actions),
    ])


def _actions(context: LaunchContext) -> list[Action]:
    launch = Launch(context)
    executable, name = (('player_node', 'file') if launch.text('file')
                        else ('simulator_node', 'scenario'))
    viewers = launch.viewers()
    monitors, recorders = launch.monitors(reliable=True), bags.recorders(launch)
    source = launch.node(
        executable, {name: launch.existing_path(name), 'speed': launch.number('speed', *SPEEDS),
                     'subscribers': len(monitors) + bool(recorders)},
        respawn=False, on_exit=None if viewers else [Shutdown(reason='the scene has ended')])
    return [LogInfo(msg=f'To watch: edr board --namespace {launch.namespace or "/"}'),
            *monitors, *recorders, launch.node('triage_node'), launch.node('marker_node'),
            *viewers, source]
