"""Declares a node's parameters from a table, and refuses a bad one by name."""
from __future__ import annotations

import contextlib
import difflib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from edr_ros.errors import InputError, unknown_name
from edr_ros.support.text import printable

_DECLARED_BY_ROS = ('use_sim_time', 'start_type_description_service', 'qos_overrides.')
# An unknown name this similar to a known one is a typo, not another node's parameter.
_MISSPELT = 0.75
_KINDS = {bool: 'true or false', int: 'a whole number', float: 'a number', str: 'text'}


@dataclass(frozen=True)
class Parameter:
    """One parameter. Its type is that of its default."""

    name: str
    default: bool | int | float | str
    description: str
    limits: tuple[float, float] | None = None
    choices: Sequence[str] = ()
    listed: bool = False  # text with commas between its items, which may also come as a list

    def checked(self, value: Any) -> Any:
        """The value in the parameter's type, or an InputError."""
        kind: Any = type(self.default)
        if kind is float and type(value) is int:
            value = float(value)
        if self.listed and isinstance(value, list) and all(type(each) is str for each in value):
            value = ', '.join(value)
        if type(value) is not kind:
            hint = f' (quote it: {self.name}:="\'...\'")' if kind is str else ''
            raise InputError(f'parameter {self.name} must be {_KINDS[kind]}, not {value!r}{hint}')
        if self.limits and not self.limits[0] <= value <= self.limits[1]:
            raise InputError(f'parameter {self.name} must be from {self.limits[0]:g} to '
                             f'{self.limits[1]:g}, not {value:g}')
        if self.choices and value not in self.choices:
            with about_parameter(self.name):
                raise unknown_name('value', value, filter(None, self.choices))
        return value

    def descriptor(self) -> ParameterDescriptor:
        """What `ros2 param describe` shows.

        It is read-only, so that setting it later fails and is not silently ignored.
        """
        descriptor = ParameterDescriptor(description=self.description, read_only=True)
        if self.choices:
            descriptor.additional_constraints = 'One of: ' + ', '.join(map(repr, self.choices))
        if self.limits and type(self.default) is int:
            descriptor.integer_range = [IntegerRange(
                from_value=int(self.limits[0]), to_value=int(self.limits[1]), step=1)]
        elif self.limits:
            descriptor.floating_point_range = [FloatingPointRange(
                from_value=float(self.limits[0]), to_value=float(self.limits[1]))]
        return descriptor


@contextlib.contextmanager
def about_parameter(name: str) -> Iterator[None]:
    """Put the parameter's name in front of any InputError from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f'parameter {name}: {error}') from None


def declare(node: Node, parameters: Sequence[Parameter]) -> SimpleNamespace:
    """Declare the parameters, and return their values.

    The node must be made with `automatically_declare_parameters_from_overrides`, which is how
    misspelt names and values of the wrong type come to light.
    """
    given = {name: node.get_parameter(name).value for name in node.get_parameters_by_prefix('')
             if not name.startswith(_DECLARED_BY_ROS)}
    names = [parameter.name for parameter in parameters]
    for name in given:
        node.undeclare_parameter(name)
        if name in names:
            continue
        if difflib.get_close_matches(name.lower(), [*names, 'use_sim_time'], cutoff=_MISSPELT):
            raise unknown_name('parameter', name, [*names, 'use_sim_time'])
        node.get_logger().warning(f'ignoring the unknown parameter {printable(name)}; '
                                  f'this node has: {", ".join(names)}')
    values = {}
    for parameter in parameters:
        values[parameter.name] = parameter.checked(given.get(parameter.name, parameter.default))
        node.declare_parameter(parameter.name, values[parameter.name], parameter.descriptor(),
                               ignore_override=True)
    return SimpleNamespace(**values)
