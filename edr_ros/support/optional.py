"""Imports of the packages that only some features need."""
from __future__ import annotations

import importlib
from types import ModuleType

from edr_ros.errors import InputError


def require(module: str, pip_name: str, purpose: str) -> ModuleType:
    """The module, or an InputError that says which package to install and what needs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(f'{purpose} needs the package {pip_name} ({error}). '
                         f'Install it with: pip install {pip_name} (beside ROS, in a virtual '
                         'environment: see docs/robot.md)') from None
