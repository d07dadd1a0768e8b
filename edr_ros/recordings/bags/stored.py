"""The types that the MCAP reader and the SQLite reader both return."""
from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Topic:
    """A topic of a bag."""

    name: str
    type_name: str
    definition: str = ''  # the text of its `.msg`, where the file has that


class StoredMessage(NamedTuple):
    """One serialized message."""

    topic: Topic
    arrival_ns: int
    data: bytes
    shift_ns: int = 0  # added to its arrival, because the recorder's clock had gone back

    def shifted(self, by_ns: int) -> StoredMessage:
        """The message as if it had arrived that much later."""
        return StoredMessage(self.topic, self.arrival_ns + by_ns, self.data, self.shift_ns + by_ns)


class CutShortError(Exception):
    """The rest of a file cannot be read. The messages that were read before it are valid."""
