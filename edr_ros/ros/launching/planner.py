"""The decisions that all launches share: namespaces, remappings, keys, viewers and recording."""
from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from edr_ros.errors import InputError, unknown_name
from edr_ros.recordings.bags import paths
from edr_ros.ros import topics
from edr_ros.ros.bags import recorder_command
from edr_ros.ros.launching.arguments import Arguments
from edr_ros.ros.launching.plan import Plan, PlannedCommand, PlannedNode, Value
from edr_ros.support.resources import resource_path
from edr_ros.triage.protocol import PROTOCOL_NAMES

MAX_SHARDS = 64
RQT_PLUGIN = 'edr_ros.rqt.plugin.TriageBoardPlugin'
_SHARED_TOPICS = (topics.BREATHING_RATE, topics.CASUALTIES, topics.METHODS, topics.PROGRESS)
_STANDBY_TOPICS = (topics.BREATHING_RATE, topics.OBSERVATIONS, topics.TRIAGE, topics.NEXT_CASUALTY)
# Too much data for a radio, so they stay in the robot's namespace.
_ROBOT_TOPICS = (*topics.SIGNALS, topics.TRACES)


class Planner:
    """Builds a plan from one launch's arguments. Each `add_` method appends to `plan`."""

    def __init__(self, arguments: Arguments) -> None:
        self.arguments = arguments
        self.plan = Plan()
        self.namespace = ('/' + arguments.text('namespace').strip('/')).rstrip('/')
        self.use_sim_time = arguments.flag('use_sim_time')
        self.robot = arguments.text('robot')
        if not re.fullmatch(r'([A-Za-z]\w*)?', self.robot, re.ASCII) or '__' in self.robot:
            raise InputError('argument robot: use a letter, and then letters, digits and single '
                             f'underscores, not {self.robot!r}')
        self._below_robot = f'/{self.robot}' if self.robot else ''

    @property
    def shard_count(self) -> int:
        """How many monitor processes there are."""
        count = self.arguments.number('shards', 1, MAX_SHARDS)
        if not count.is_integer():
            raise InputError(f'argument shards must be a whole number, not {count:g}')
        return int(count)

    @property
    def machine_name(self) -> str:
        """For files, which two launches on one machine must not share."""
        return '-'.join(filter(None, [*self.namespace.split('/'), self.robot or 'robot']))

    def add_node(self, executable: str, parameters: Mapping[str, Value] | None = None, *,
                 respawn: bool = True, **options: Any) -> None:
        """One of our nodes. Parameters that are '' keep the parameter file's value."""
        file = (self.arguments.existing_path('params_file')
                or str(resource_path(f'config/{executable}.yaml')))
        given = {name: value for name, value in (parameters or {}).items() if value != ''}
        self._add(executable, executable, given, parameter_file=file, respawn=respawn, **options)

    def add_monitors(self, spools: Path | None = None, **parameters: Value) -> None:
        """The monitor, or one for each shard.

        Shards keep their name, so that one parameter file serves all, and differ by namespace.
        In the folder `spools` they keep the readings from a radio gap.
        """
        count = self.shard_count
        parameters |= {name: self.arguments.text(name) for name in ('method', 'compare_methods')}
        remappings = [*((topic, f'{self.namespace}/{topic}') for topic in _SHARED_TOPICS),
                      *self._robot_remappings(), *self._diagnostics_remappings()]
        for index in range(count):
            shard = {'shard_count': count, 'shard_index': index} if count > 1 else {}
            spool = str(spools / f'{self.machine_name}-{index}.jsonl') if spools else ''
            self.add_node('monitor_node', {**parameters, **shard, 'spool': spool},
                          remappings=remappings,
                          below=self._below_robot + (f'/shard_{index}' if shard else ''))

    def add_triage(self, protocol: str = '', **parameters: Value) -> None:
        """Triage, and the markers for rviz. The argument `protocol` wins over that given here."""
        self.add_node('triage_node', {**parameters, 'protocol': self._protocol() or protocol,
                                      'robot': self.robot}, remappings=self._robot_remappings())
        self.add_node('marker_node')

    def add_standby(self, journal: Path) -> None:
        """A triage_node that follows the post.

        It has a namespace to itself. In the robot's, the remapping of `pose` would catch the
        robot's own pose.
        """
        if not self._has_keys('triage_node'):
            self.plan.notes.append('The keystore has no enclave for triage_node, so this robot '
                                   'gives no colours while it is cut off')
            return
        shared = [(topic, f'{self.namespace}/{topic}') for topic in _STANDBY_TOPICS]
        self.add_node('triage_node', {'standby': True, 'journal': str(journal),
                                      'robot': self.robot, 'protocol': self._protocol()},
                      below=f'{self._below_robot}/standby', label='standby',
                      remappings=[*shared, *self._robot_remappings(),
                                  *self._diagnostics_remappings()])

    def add_driver(self, executable: str, parameters: Mapping[str, Value]) -> None:
        """A node that publishes this robot's signals."""
        shared = [(topic, f'{self.namespace}/{topic}')
                  for topic in (topics.OBSERVATIONS, topics.TRIAGE) if self.robot]
        self.add_node(executable, parameters, below=self._below_robot,
                      remappings=[*shared, *self._diagnostics_remappings()])

    @property
    def has_viewers(self) -> bool:
        """Whether the page, rviz or rqt is asked for."""
        return any(map(self.arguments.flag, ('web', 'rviz', 'rqt')))

    def add_viewers(self) -> None:
        """The page, rviz and rqt, where they are asked for."""
        if self.arguments.flag('web'):
            port = self.arguments.text('web_port') and int(
                self.arguments.number('web_port', 0, 65_535))
            self.add_node('web_node', {'host': self.arguments.text('web_host'), 'port': port,
                                       'robot': self.robot},
                          remappings=self._robot_remappings())
        elif self.arguments.text('web_host'):
            raise InputError('argument web_host needs web:=true')
        if self.arguments.flag('rviz'):
            self._add('rviz2', 'viewer', {}, package='rviz2',
                      arguments=('-d', str(resource_path('config/triage.rviz'))),
                      remappings=[(f'/{topics.MARKERS}', f'{self.namespace}/{topics.MARKERS}')])
        if self.arguments.flag('rqt'):
            # Rqt keeps its list of plugins for a day, and that may date from before the build.
            self._add('rqt_gui', 'responder', {}, package='rqt_gui',
                      arguments=('--force-discover', '--standalone', RQT_PLUGIN),
                      remappings=self._robot_remappings())

    def add_recorder(self, whole: bool = True, continued_since_s: float | None = None) -> None:
        """The recorder, when the argument `record` asks for one.

        With `continued_since_s`, a bag that exists is no error: it is continued if it has been
        written since then, and otherwise the next number is put after its name.
        """
        if not self.arguments.text('record'):
            return
        folder = Path(self.arguments.text('record')).expanduser().resolve()
        if continued_since_s is not None:
            folder = paths.to_continue(folder, continued_since_s)
        elif folder.exists():
            raise InputError(f'argument record: {folder} exists already; name a new folder')
        self.plan.records = True
        if self._has_keys('recorder_node'):
            self.add_node('recorder_node', {'folder': str(folder), 'robot': self.robot,
                                            'whole': whole}, label='recorder')
            return
        options = recorder_command.record_options(
            recorder_command.recorded_topics(self.namespace, self.robot, whole,
                                             self._place_topics().values()), self.use_sim_time)
        command = recorder_command.record_command(paths.next_stretch(folder), options)
        self.plan.notes.append('The keystore has no enclave for recorder_node, so a recorder that '
                               'dies will stay dead. Make the keys again from '
                               'config/security_policy.xml')
        self.plan.commands.append(
            PlannedCommand('recorder', tuple(command), self._security('recorder')))

    def _protocol(self) -> str:
        protocol = self.arguments.text('protocol').lower()
        if protocol not in ('', *PROTOCOL_NAMES):
            raise unknown_name('protocol', protocol, PROTOCOL_NAMES)
        return protocol

    def _place_topics(self) -> dict[str, str]:
        """The full names of the robot's pose and fix."""
        given = {topic: self.arguments.text(f'{topic}_topic') or topic
                 for topic in (topics.POSE, topics.FIX)}
        return {topic: name if name.startswith('/') else f'{self.namespace}/{name}'
                for topic, name in given.items()}

    def _add(self, executable: str, enclave: str, parameters: Mapping[str, Value], *,
             below: str = '', remappings: Sequence[tuple[str, str]] = (), **options: Any) -> None:
        remappings = [*remappings, *(
            (topic, name) for topic, name in self._place_topics().items()
            if self.arguments.text(f'{topic}_topic') or (below and executable == 'triage_node'))]
        self.plan.nodes.append(PlannedNode(
            executable, namespace=self.namespace + below or '/', remappings=tuple(remappings),
            parameters={**parameters, 'use_sim_time': self.use_sim_time},
            environment=self._security(enclave), **options))

    def _has_keys(self, enclave: str) -> bool:
        """Whether a process of this enclave can run: always so without a keystore."""
        keystore = self.arguments.existing_path('keystore')
        return not keystore or Path(keystore, 'enclaves', 'edr_ros', enclave).is_dir()

    def _security(self, enclave: str) -> dict[str, str]:
        """The environment that makes a process use its keys, when a keystore is given."""
        keystore = self.arguments.existing_path('keystore')
        if not keystore:
            return {}
        if not self._has_keys(enclave):
            raise InputError(f'argument keystore: {keystore} has no enclave /edr_ros/{enclave}. '
                             'Make it from config/security_policy.xml')
        return {'ROS_SECURITY_ENABLE': 'true', 'ROS_SECURITY_STRATEGY': 'Enforce',
                'ROS_SECURITY_KEYSTORE': keystore,
                'ROS_SECURITY_ENCLAVE_OVERRIDE': f'/edr_ros/{enclave}'}

    def _diagnostics_remappings(self) -> list[tuple[str, str]]:
        """Keep a robot's diagnostics off the radio: they list every patch, every second."""
        own = f'{self.namespace}/{self.robot}{topics.DIAGNOSTICS}'
        return [(topics.DIAGNOSTICS, own)] if self.robot else []

    def _robot_remappings(self) -> list[tuple[str, str]]:
        return [(topic, f'{self.namespace}{self._below_robot}/{topic}') for topic in _ROBOT_TOPICS]
