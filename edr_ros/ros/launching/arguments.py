"""The launch files' arguments: their defaults, and their values as checked types."""
from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from edr_ros.errors import InputError
from edr_ros.recordings.bags.paths import split_paths


@dataclass(frozen=True)
class Argument:
    """One launch argument."""

    name: str
    default: str
    description: str

    @property
    def choices(self) -> list[str] | None:
        """The allowed values of a true or false argument, or None for any other argument."""
        return ['true', 'false', 'True', 'False'] if self.default in ('true', 'false') else None


def common_arguments(namespace: str = '') -> list[Argument]:
    """The arguments of every launch file."""
    return [
        Argument('namespace', namespace, 'The namespace of the nodes and their topics.'),
        Argument('params_file', '', 'A parameter file to use in place of those in config/.'),
        Argument('method', '', "The breathing method. Empty keeps the parameter file's."),
        Argument('compare_methods', '', 'Further methods to run beside it, with commas between.'),
        Argument('protocol', '', "start, with JumpSTART, or mitt. Empty keeps the incident's, or "
                 "else the parameter file's."),
        Argument('shards', '1', 'How many monitor processes share the casualties.'),
        Argument('record', '', 'A folder to record a bag into, with ros2 bag record.'),
        Argument('rviz', 'false', 'Open rviz with the casualties on the map.'),
        Argument('rqt', 'false', 'Open the triage board in rqt.'),
        Argument('use_sim_time', 'false', 'Take the time from /clock.'),
    ]


class Arguments:
    """The values of one launch's arguments: those that were given, or else the defaults."""

    def __init__(self, declared: Iterable[Argument], given: Mapping[str, object]) -> None:
        self._values = {**{each.name: each.default for each in declared}, **given}

    def text(self, name: str) -> str:
        """An argument as it was typed, or '' where this launch file does not have it."""
        return str(self._values.get(name, ''))

    def flag(self, name: str) -> bool:
        """A true or false argument."""
        return self.text(name).lower() == 'true'

    def number(self, name: str, lowest: float, highest: float) -> float:
        """A numeric argument."""
        text = self.text(name)
        if not (re.fullmatch(r'\d+\.?\d*|\.\d+', text) and lowest <= float(text) <= highest):
            raise InputError(f'argument {name} must be from {lowest:g} to {highest:g}, '
                             f'not {text!r}')
        return float(text)

    def existing_paths(self, name: str) -> str:
        """An argument that names one or several, with commas between."""
        return ','.join(Arguments((), {name: each}).existing_path(name)
                        for each in split_paths(self.text(name)))

    def existing_path(self, name: str) -> str:
        """An argument that names a file or folder, as an absolute path, or ''."""
        path = Path(self.text(name)).expanduser().resolve()
        if self.text(name) and not path.exists():
            raise InputError(f'argument {name}: {path} does not exist')
        return str(path) if self.text(name) else ''
