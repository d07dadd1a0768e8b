"""Finds the files that ship with the package: message definitions and configuration."""
from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_MAX_PREFIX_DEPTH = 5  # prefix/local/lib/python3.x/dist-packages is the deepest ROS layout


def resource_path(name: str) -> Path:
    """The path of a shipped file, such as `msg/Ecg.msg` or `config/demo_scenario.yaml`."""
    roots = [_PACKAGE / 'share', _PACKAGE.parent]  # a pip install, then a checkout
    roots += [prefix / 'share' / 'edr_ros' for prefix in _PACKAGE.parents[:_MAX_PREFIX_DEPTH]]
    for root in roots:
        if (root / name).is_file():
            return root / name
    raise FileNotFoundError(f'{name} is missing from this installation of edr_ros')
