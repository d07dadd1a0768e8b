"""Carries a plan out under `ros2 launch`. Nothing else in the package imports `launch`."""
from __future__ import annotations

import atexit
import itertools
import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from launch.action import Action
from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction, Shutdown
from launch.event_handlers import OnProcessExit
from launch.events.process import ProcessExited
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from edr_ros.errors import EXIT_BAD_INPUT
from edr_ros.ros.launching.arguments import Argument
from edr_ros.ros.launching.plan import PACKAGE, RESPAWN_DELAY_S, Plan, PlannedNode
from edr_ros.ros.launching.preparation import prepare
from edr_ros.ros.processes import parameters_file


def launch_description(arguments: Iterable[Argument],
                       make_plan: Callable[[Mapping[str, object]], Plan]) -> LaunchDescription:
    """A launch file's description: its arguments, and then the plan that their values give."""
    return LaunchDescription([
        *(DeclareLaunchArgument(each.name, default_value=each.default,
                                description=each.description, choices=each.choices)
          for each in arguments),
        OpaqueFunction(function=lambda context: _actions(
            make_plan(context.launch_configurations), context))])


def _actions(plan: Plan, context: LaunchContext) -> list[Action]:
    prepare(plan)
    scratch = Path(tempfile.mkdtemp(prefix='edr_launch_'))
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return [*(LogInfo(msg=note) for note in plan.notes),
            *(ExecuteProcess(cmd=list(each.words), name=each.label, output='screen',
                             additional_env=dict(each.environment)) for each in plan.commands),
            *(_node(each, context, scratch) for each in plan.nodes)]


def _node(planned: PlannedNode, context: LaunchContext, scratch: Path) -> Node:
    given: object = dict(planned.parameters)
    options: dict[str, Any] = {}
    if planned.package == PACKAGE:
        # Launch_ros would leave a serial such as 1234E056 unquoted, and ROS would read a number.
        given, options['name'] = parameters_file(planned, scratch), planned.executable
    if planned.ends_launch:
        options['on_exit'] = [Shutdown(reason='the scene has ended')]
    node = Node(package=planned.package, executable=planned.executable, output='screen',
                namespace=planned.namespace, exec_name=planned.label or None,
                parameters=[*filter(None, [planned.parameter_file]), given],
                remappings=list(planned.remappings), arguments=list(planned.arguments),
                additional_env=dict(planned.environment), respawn=planned.respawn,
                respawn_delay=RESPAWN_DELAY_S, **options)
    if planned.package == PACKAGE:
        context.register_event_handler(_end_if_refused_at_start(node))
    return node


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
