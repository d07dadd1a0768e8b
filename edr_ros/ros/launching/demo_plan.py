"""The plans of `demo.launch.py` and of `edr demo`: a simulated scene, or a recording."""
from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from edr_ros.recordings.source import is_scenario
from edr_ros.ros.launching.arguments import Argument, Arguments, common_arguments
from edr_ros.ros.launching.plan import Plan, PlannedNode, Value
from edr_ros.ros.launching.planner import Planner
from edr_ros.sensors.simulation.playback import SPEEDS
from edr_ros.triage.settings import TriageSettings

DEMO_ARGUMENTS = (
    # Keeps the demo apart from a live incident on the same domain.
    *common_arguments(namespace='demo'),
    Argument('scenario', '', 'A scenario YAML. Empty means the demo scene.'),
    Argument('file', '', 'A recording or a bag to play in place of a scenario.'),
    Argument('speed', '1', 'Seconds of ECG played in each second.'),
)
DEMO_NAME = 'Demo'
SOURCE_WAIT_S = 60.0  # for the other nodes to start, even on a slow machine


def plan_demo(given: Mapping[str, object]) -> Plan:
    """The plan for these launch arguments. Without a viewer, it ends with the scene."""
    arguments = Arguments(DEMO_ARGUMENTS, given)
    planner = Planner(arguments)
    planner.plan.notes.append(f'To watch: edr board --namespace {planner.namespace or "/"}')
    planner.add_monitors(reliable=True)
    planner.add_recorder()
    planner.add_triage(incident=DEMO_NAME, exercise=True)
    planner.add_viewers()
    executable, name = (('player_node', 'file') if arguments.text('file')
                        else ('simulator_node', 'scenario'))
    planner.add_node(executable, {
        name: arguments.existing_path(name), 'speed': arguments.number('speed', *SPEEDS),
        'subscribers': planner.shard_count + bool(arguments.text('record')),
    }, respawn=False, ends_launch=not planner.has_viewers)
    return planner.plan


def plan_private_demo(file: Path, speed: float, method: str, recording: Mapping[str, Value],
                      web: Mapping[str, Value] | None = None,
                      triage: Mapping[str, Value] | None = None) -> Plan:
    """The plan of `edr demo`, which has a ROS domain to itself and so needs no namespace.

    It takes no parameter file, since one that was edited for real work may name a journal.
    `recording` says how to read a file that is not a scenario, `web` asks for the page, and
    `triage` has further parameters of that node.
    """
    executable, source = (('simulator_node', {'scenario': str(file)}) if is_scenario(file)
                          else ('player_node', {'file': str(file), **recording}))
    # Slow playback spaces the readings further apart.
    stale_after_s = TriageSettings.stale_after_s / min(speed, 1.0)
    return Plan([
        PlannedNode(executable, parameters={**source, 'speed': speed, 'wait_s': SOURCE_WAIT_S}),
        PlannedNode('triage_node', parameters={
            'stale_after_s': stale_after_s, 'incident': DEMO_NAME, 'exercise': True,
            **(triage or {})}),
        PlannedNode('monitor_node', parameters={'method': method, 'reliable': True}),
        *([] if web is None else [PlannedNode('web_node', parameters={**web, 'port': 0})])])
