"""Monitoring and triage of real patches, or of a replayed bag. Nodes that die are restarted."""
from launch import LaunchDescription

from edr_ros.ros.launching.actions import launch_description
from edr_ros.ros.launching.field_plan import FIELD_ARGUMENTS, plan_field


def generate_launch_description() -> LaunchDescription:
    """The arguments, and the nodes that they ask for."""
    return launch_description(FIELD_ARGUMENTS, plan_field)
