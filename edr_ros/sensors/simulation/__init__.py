"""Simulated casualties, for demos and tests. They are never evidence of accuracy on people."""
from edr_ros.sensors.simulation.playback import play
from edr_ros.sensors.simulation.scenario import Body, Change, Scenario, Subject
from edr_ros.sensors.simulation.scenario_file import load_scenario

__all__ = ['Body', 'Change', 'Scenario', 'Subject', 'load_scenario', 'play']
