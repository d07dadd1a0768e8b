"""What a launch has decided to run. It is plain data, so tests can read it and nothing starts."""
from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

PACKAGE = 'edr_ros'
RESPAWN_DELAY_S = 1.0
Value = bool | int | float | str


@dataclass(frozen=True)
class PlannedNode:
    """One node's process."""

    executable: str
    package: str = PACKAGE
    namespace: str = '/'
    parameter_file: str = ''
    parameters: Mapping[str, Value] = field(default_factory=dict)  # these win over the file
    remappings: tuple[tuple[str, str], ...] = ()
    arguments: tuple[str, ...] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    label: str = ''  # its name in the log, where that is not the executable's
    respawn: bool = False
    ends_launch: bool = False  # everything else stops when this node has finished


@dataclass(frozen=True)
class PlannedCommand:
    """A process that is not started as a node."""

    label: str
    words: tuple[str, ...]
    environment: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Plan:
    """The processes to start, in order, and what to tell the user."""

    nodes: list[PlannedNode] = field(default_factory=list)
    commands: list[PlannedCommand] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    journal: Path | None = None  # of the incident that is started or resumed
    outdated: Path | None = None  # a standby's journal of an earlier incident, to set aside
    records: bool = False  # whether a bag is recorded, which needs rosbag2
