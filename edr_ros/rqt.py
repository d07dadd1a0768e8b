"""Keeps the rqt plugin's released name, `edr_ros.rqt.plugin.TriageBoardPlugin`, importable."""
import sys

from edr_ros.ros.rqt import plugin

sys.modules[f'{__name__}.plugin'] = plugin  # as `os` does for `os.path`
