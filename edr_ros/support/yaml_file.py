"""Reads YAML that people type, with errors that name the file, the line and the key.

Values stay text until they are asked for as a type, so an id such as `007` or `no` is kept.
"""
from __future__ import annotations

import codecs
import re
from collections.abc import Iterable
from pathlib import Path

import yaml

from edr_ros.errors import InputError, unknown_name

MAX_BYTES = 4_000_000
MAX_DEPTH = 16
MAX_VALUES = 500_000  # counting each use of an alias in full

_BOOLEANS = {'yes': True, 'true': True, 'on': True, 'no': False, 'false': False, 'off': False}
# Text copied from a page may have no-break spaces as its indent, or after a colon or a dash.
_PASTED_SPACE = re.compile(r'(?:^[ \xa0]*-?|:)[ \xa0]+', re.MULTILINE)
_EMPTY = ('', '~', 'null')


class Value:
    """One value of a YAML file, and where it stands."""

    def __init__(self, node: yaml.Node, path: Path, key: str) -> None:
        self._node = node
        self._path = path
        self._key = key

    @property
    def is_mapping(self) -> bool:
        """Whether it has keys."""
        return isinstance(self._node, yaml.MappingNode)

    def error(self, problem: object) -> InputError:
        """An error about this value."""
        return InputError(f'{self._path}, line {self._node.start_mark.line + 1}: {problem}')

    def text(self) -> str:
        """The value as it was typed."""
        if not isinstance(self._node, yaml.ScalarNode):
            raise self.error(f'{self._key} must be a single value')
        return str(self._node.value)

    def number(self, lowest: float, highest: float) -> float:
        """The value as a number in a range."""
        text = self.text()
        try:
            number = float(text)
        except ValueError:
            hint = ' (write a decimal point, not a comma)' if ',' in text else ''
            raise self.error(f'{self._key} must be a number, not {text!r}{hint}') from None
        if not lowest <= number <= highest:
            raise self.error(f'{self._key} must be from {lowest:g} to {highest:g}, not {text}')
        return number

    def boolean(self) -> bool:
        """The value as yes or no."""
        text = self.text().strip().lower()
        if text not in _BOOLEANS:
            raise self.error(f'{self._key} must be yes or no, not {self.text()!r}')
        return _BOOLEANS[text]

    def choice(self, names: Iterable[str]) -> str:
        """The value as one of some lower-case names."""
        known, name = list(names), self.text().strip().lower()
        if name not in known:
            raise self.error(unknown_name(self._key, self.text(), known))
        return name

    def items(self) -> list[Value]:
        """The value as a list."""
        if isinstance(self._node, yaml.ScalarNode) and self._node.value in _EMPTY:
            return []
        if not isinstance(self._node, yaml.SequenceNode):
            raise self.error(f'{self._key} must be a list')
        return [Value(node, self._path, f'each of {self._key}') for node in self._node.value]

    def key_names(self) -> list[str]:
        """The value's keys, or none if it has no keys."""
        pairs = self._node.value if isinstance(self._node, yaml.MappingNode) else []
        return [Value(key, self._path, 'key').text() for key, _ in pairs]

    def mapping(self, known: Iterable[str], required: Iterable[str] = ()) -> dict[str, Value]:
        """The value as keys and values. The keys are lower-case names, each given at most once."""
        if not isinstance(self._node, yaml.MappingNode):
            raise self.error(f'{self._key} must be a set of "key: value" lines')
        names, found = list(known), {}
        for key_node, value_node in self._node.value:
            key = Value(key_node, self._path, 'key')
            name = key.choice(names)
            if name in found:
                raise key.error(f'{name} is given twice')
            found[name] = Value(value_node, self._path, name)
        for name in required:
            if name not in found:
                raise self.error(f'{name} is missing')
        return found


def read_yaml(path: str | Path) -> Value:
    """The file's top value."""
    path = Path(path).expanduser()
    text = _PASTED_SPACE.sub(lambda match: match[0].replace('\xa0', ' '), _read_text(path))
    try:
        _check_size(text, path)
        node = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = f', line {error.problem_mark.line + 1}' if error.problem_mark else ''
        hint = ' (indent with spaces, not tabs)' if "'\\t'" in str(error.problem) else ''
        raise InputError(f'{path}{line}: not valid YAML: {error.problem}{hint}') from None
    except yaml.YAMLError:
        raise InputError(f'{path} is not YAML: it holds control characters') from None
    if node is None:
        raise InputError(f'{path} is empty')
    return Value(node, path, 'the file')


def _read_text(path: Path) -> str:
    try:
        with path.open('rb') as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f'cannot read {path}: {error.strerror}') from None
    if len(data) > MAX_BYTES:
        raise InputError(f'{path} is larger than the limit of {MAX_BYTES // 1_000_000} MB')
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode('utf-16' if wide else 'utf-8-sig')
    except UnicodeDecodeError as error:
        line = data.count(b'\n', 0, error.start) + 1
        raise InputError(f'{path}, line {line}: the text is not UTF-8; save it as UTF-8') from None


def _check_size(text: str, path: Path) -> None:
    """Refuse deep nesting, and aliases that expand without bound, before building anything."""
    open_collections: list[tuple[str | None, int]] = []  # each one's anchor, and the count then
    anchor_sizes: dict[str | None, int] = {}
    count = 0
    for event in yaml.parse(text, Loader=yaml.BaseLoader):
        count += anchor_sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if isinstance(event, yaml.CollectionStartEvent):
            open_collections.append((event.anchor, count))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, count_at_start = open_collections.pop()
            anchor_sizes[anchor] = count - count_at_start
        if len(open_collections) > MAX_DEPTH:
            raise InputError(f'{path} is nested deeper than the limit of {MAX_DEPTH} levels')
        if count > MAX_VALUES:
            raise InputError(f'{path} has more values than the limit of {MAX_VALUES}')
