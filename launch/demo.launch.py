"""The nodes on a simulated scene or a recording. Without a viewer, it ends with the scene."""
from launch import LaunchDescription

from edr_ros.ros.launching.actions import launch_description
from edr_ros.ros.launching.demo_plan import DEMO_ARGUMENTS, plan_demo


def generate_launch_description() -> LaunchDescription:
    """The arguments, and the nodes that they ask for."""
    return launch_description(DEMO_ARGUMENTS, plan_demo)
