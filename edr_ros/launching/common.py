"""What the launch files share: their common arguments, and the nodes that those ask for."""
from __future__ import annotations

import itertools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from launch.actions import DeclareLaunchArgument, Shutdown
from launch.event_handlers import OnProcessExit
from launch.events.process import ProcessExited
from launch.launch_context import LaunchContext
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from edr_ros.errors import EXIT_BAD_INPUT, InputError
from edr_ros.resources import resource_path
from edr_ros.ros import topics

RESPAWN_DELAY_S = 1.0
MAX_SHARDS = 64
_SHARED_TOPICS = (topics.BREATHING_RATE, topics.CASUALTIES, topics.METHODS, topics.PROGRESS)
_ROBOT_TOPICS = (*topics.SIGNALS, topics.TRACES)  # too busy for a radio


def argument(name: str, default: str, description: str) -> DeclareLaunchArgument:
    """A launch argument. One whose default is true or false takes nothing else."""
    choices = ['true', 'false', 'True', 'False'] if default in ('true', 'false') else None
    return DeclareLaunchArgument(name, default_value=default, description=description,
                                 choices=choices)


def common_arguments(namespace: str = '') -> list[DeclareLaunchArgument]:
    """The arguments of every launch file."""
    return [
        argument('namespace', namespace, 'The namespace of the nodes and their topics.'),
        argument('params_file', '', 'A parameter file to use in place of those in config/.'),
        argument('method', '', "The breathing method. Empty keeps the parameter file's."),
        argument('compare_methods', '', 'Further methods to run beside it, with commas between.'),
        argument('shards', '1', 'How many monitor processes share the casualties.'),
        argument('record', '', 'A folder to record a bag into, with ros2 bag record.'),
        argument('rviz', 'false', 'Open rviz with the casualties on the map.'),
        argument('rqt', 'false', 'Open the triage board in rqt.'),
        argument('use_sim_time', 'false', 'Take the time from /clock.'),
    ]


def _end_if_refused_at_start(node: Node) -> OnProcessExit:
    """A node that refuses its settings would only refuse them again, so end the launch.

    After a respawn it is a running incident that is at stake, and the other nodes go on.
    """
    exits = itertools.count()

    def on_exit(event: ProcessExited, _context: LaunchContext) -> Shutdown | None:
        if next(exits) or event.returncode != EXIT_BAD_INPUT:
            return None
        return Shutdown(reason=f'{event.process_name} refused its settings')
    return OnProcessExit(target_action=node, on_exit=on_exit)


class Launch:
    """The arguments of one launch, and actions made from them."""

    def __init__(self, context: LaunchContext) -> None:
        self._context = context
        self.namespace = ('/' + self.text('namespace').strip('/')).rstrip('/')
        self.use_sim_time = self.flag('use_sim_time')
        self.robot = self.text('robot')
        if not re.fullmatch(r'([A-Za-z]\w*)?', self.robot, re.ASCII) or '__' in self.robot:
            raise InputError('argument robot: use a letter, and then letters, digits and single '
                             f'underscores, not {self.robot!r}')

    def text(self, name: str) -> str:
        """An argument as it was typed, or '' where this launch file does not have it."""
        return str(self._context.launch_configurations.get(name, ''))

    def flag(self, name: str) -> bool:
        """A true or false argument."""
        return self.text(name).lower() == 'true'

    def number(self, name: str, lowest: float, highest: float) -> float:
        """A numeric argument."""
        text = self.text(name)
        if not (re.fullmatch(r'\d+\.?\d*|\.\d+', text) and lowest <= float(text) <= highest):
            raise InputError(f'argument {name} must be from {lowest:g} to {highest:g}, '
                             f'not {text!r}')
        return float(text)

    def existing_path(self, name: str) -> str:
        """An argument that names a file or folder, as an absolute path, or ''."""
        path = Path(self.text(name)).expanduser().resolve()
        if self.text(name) and not path.exists():
            raise InputError(f'argument {name}: {path} does not exist')
        return str(path) if self.text(name) else ''

    def node(self, executable: str, parameters: Mapping[str, Any] | None = None,
             below: str = '', **options: Any) -> Node:
        """One of our nodes. Parameters that are '' keep the parameter file's value."""
        file = self.existing_path('params_file') or resource_path(f'config/{executable}.yaml')
        given = {name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
                 for name, value in (parameters or {}).items() if value != ''}
        # With a name and a namespace, `given` is filed under this node alone. Under the wildcard
        # it could lose to the parameter file.
        options = {'name': executable, 'respawn': True, 'respawn_delay': RESPAWN_DELAY_S,
                   **options}
        node = self._node('edr_ros', executable, executable, below,
                          [str(file), *filter(None, [given])], **options)
        self._context.register_event_handler(_end_if_refused_at_start(node))
        return node

    def monitors(self, **parameters: Any) -> list[Node]:
        """The monitor, or one for each shard.

        Shards keep their name, so that one parameter file serves all, and differ by namespace.
        """
        count = self.number('shards', 1, MAX_SHARDS)
        if not count.is_integer():
            raise InputError(f'argument shards must be a whole number, not {count:g}')
        parameters |= {name: self.text(name) for name in ('method', 'compare_methods')}
        below = f'/{self.robot}' if self.robot else ''
        remappings = [*((topic, f'{self.namespace}/{topic}') for topic in _SHARED_TOPICS),
                      *self._robot_remappings(), *self._own_diagnostics()]
        if count == 1:
            return [self.node('monitor_node', parameters, below, remappings=remappings)]
        return [self.node('monitor_node',
                          {**parameters, 'shard_count': int(count), 'shard_index': index},
                          below=f'{below}/shard_{index}', remappings=remappings)
                for index in range(int(count))]

    def driver(self, executable: str, parameters: Mapping[str, Any]) -> Node:
        """A node that publishes this robot's signals."""
        below = f'/{self.robot}' if self.robot else ''
        return self.node(executable, parameters, below, remappings=self._own_diagnostics())

    def viewers(self) -> list[Node]:
        """The page, rviz and rqt, where they are asked for."""
        nodes = []
        if self.flag('web'):
            nodes.append(self.node('web_node', {'host': self.text('web_host')},
                                   remappings=self._robot_remappings()))
        elif self.text('web_host'):
            raise InputError('argument web_host needs web:=true')
        if self.flag('rviz'):
            nodes.append(self._node(
                'rviz2', 'rviz2', 'viewer',
                arguments=['-d', str(resource_path('config/triage.rviz'))],
                remappings=[(f'/{topics.MARKERS}', f'{self.namespace}/{topics.MARKERS}')]))
        if self.flag('rqt'):
            # Rqt keeps its list of plugins for a day, and that may date from before the build.
            nodes.append(self._node(
                'rqt_gui', 'rqt_gui', 'responder', remappings=self._robot_remappings(), arguments=[
                    '--force-discover', '--standalone', 'edr_ros.rqt.plugin.TriageBoardPlugin']))
        return nodes

    def has_keys(self, enclave: str) -> bool:
        """Whether a process of this enclave can run: always so without a keystore."""
        keystore = self.existing_path('keystore')
        return not keystore or Path(keystore, 'enclaves', 'edr_ros', enclave).is_dir()

    def security(self, enclave: str) -> dict[str, str]:
        """The environment that makes a process use its keys, when a keystore is given."""
        keystore = self.existing_path('keystore')
        if not keystore:
            return {}
        if not self.has_keys(enclave):
            raise InputError(f'argument keystore: {keystore} has no enclave /edr_ros/{enclave}. '
                             'Make it from config/security_policy.xml')
        return {'ROS_SECURITY_ENABLE': 'true', 'ROS_SECURITY_STRATEGY': 'Enforce',
                'ROS_SECURITY_KEYSTORE': keystore,
                'ROS_SECURITY_ENCLAVE_OVERRIDE': f'/edr_ros/{enclave}'}

    def _own_diagnostics(self) -> list[tuple[str, str]]:
        """Those with an entry for each patch, every second, stay off the radio."""
        own = f'{self.namespace}/{self.robot}{topics.DIAGNOSTICS}'
        return [(topics.DIAGNOSTICS, own)] if self.robot else []

    def _robot_remappings(self) -> list[tuple[str, str]]:
        own = f'{self.namespace}/{self.robot}'.rstrip('/')
        return [(topic, f'{own}/{topic}') for topic in _ROBOT_TOPICS]

    def _node(self, package: str, executable: str, enclave: str, below: str = '',
              parameters: list[Any] | None = None, **options: Any) -> Node:
        if pose_topic := self.text('pose_topic'):
            options['remappings'] = [*options.get('remappings', ()), (topics.POSE, pose_topic)]
        return Node(package=package, executable=executable, output='screen',
                    namespace=self.namespace + below or '/',
                    parameters=[*(parameters or []), {'use_sim_time': self.use_sim_time}],
                    additional_env=self.security(enclave), **options)
