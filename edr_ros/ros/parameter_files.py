"""Says what is wrong with a parameter file, where ROS itself is cryptic or silent."""
from __future__ import annotations

import difflib
import itertools
from collections.abc import Iterator, Sequence

from edr_ros.errors import InputError
from edr_ros.support.yaml_file import read_yaml

# The least similarity of a misspelt name; our nodes' names are less alike than this.
_MISSPELT = 0.85


def why_unreadable(args: Sequence[str]) -> str | None:
    """The fault, with its line, in the first parameter file that is not valid YAML."""
    try:
        for path in _paths(args):
            read_yaml(path)
    except InputError as error:
        return str(error)
    return None


def misspelt_sections(args: Sequence[str], node_name: str) -> Iterator[str]:
    """A warning for each section that was probably meant for this node, and that ROS ignores."""
    for path in _paths(args):
        try:
            names = [key.rpartition('/')[2] for key in read_yaml(path).key_names()]
        except InputError:
            continue  # ROS has accepted it, as it does an empty file
        if node_name not in names:
            for name in difflib.get_close_matches(node_name, names, cutoff=_MISSPELT):
                yield f'{path}: the section {name!r} is ignored. Did you mean {node_name!r}?'


def _paths(args: Sequence[str]) -> list[str]:
    return [path for flag, path in itertools.pairwise(args) if flag == '--params-file']
