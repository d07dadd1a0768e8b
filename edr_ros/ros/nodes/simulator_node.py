"""`simulator_node`: publishes a simulated scene, with its observations and positions."""
from __future__ import annotations

from edr_ros.ros.parameters import Parameter, about_parameter
from edr_ros.ros.playback_node import PLAYBACK_PARAMETERS, PlaybackNode
from edr_ros.ros.runner import run
from edr_ros.ros.simulated_robot import SimulatedRobot
from edr_ros.sensors import simulation
from edr_ros.support.resources import resource_path

PARAMETERS = (
    Parameter('scenario', '', 'The scenario YAML. Empty means the demo scene.'),
    *PLAYBACK_PARAMETERS,
)


class SimulatorNode(PlaybackNode):
    """Plays a scenario."""

    def __init__(self) -> None:
        super().__init__('simulator_node', PARAMETERS)
        with about_parameter('scenario'):
            scenario = simulation.load_scenario(
                self.params.scenario or resource_path('config/demo_scenario.yaml'))
        self.get_logger().info(f'publishing SIMULATED data: {len(scenario.subjects)} casualties '
                               f'for {scenario.duration_s:g} s')
        if scenario.robot:
            SimulatedRobot(self, scenario.robot, self.params.speed)
        self.play(simulation.play(scenario, self.params.chunk_s))


def main() -> int:
    """Run the node."""
    return run(SimulatorNode)
