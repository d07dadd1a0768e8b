"""Keeps the readings where there is no journal, since a late link needs them again."""
from __future__ import annotations

import sqlite3
import weakref
from collections.abc import Collection, Iterable, Iterator

from edr_ros.triage.incident.stored_form import decode, encode
from edr_ros.triage.record import Heard

BATCH = 500


class ScratchReadings:
    """They go to a nameless temporary file, so that memory does not grow with an incident."""

    def __init__(self) -> None:
        self._waiting: list[Heard] = []
        self._database: sqlite3.Connection | None = None

    def extend(self, readings: Iterable[Heard]) -> None:
        """Keep these, which have arrived after all those so far."""
        self._waiting += readings
        if len(self._waiting) >= BATCH:
            try:
                with (database := self._database or self._connect()):
                    database.executemany('INSERT INTO readings VALUES (?, ?, ?, ?)',
                                         map(encode, self._waiting))
            except sqlite3.Error:
                del self._waiting[:-BATCH // 2]  # a full disk must not stop triage
            else:
                self._waiting = []

    def of(self, sensor_ids: Collection[str]) -> Iterator[Heard]:
        """Those that arrived under these ids."""
        rows = self._database.execute('SELECT * FROM readings') if self._database else ()
        stored = (decode(*row) for row in rows if row[1] in sensor_ids)
        yield from (each for each in stored if isinstance(each, Heard))
        yield from (each for each in self._waiting if each.casualty_id in sensor_ids)

    def _connect(self) -> sqlite3.Connection:
        self._database = database = sqlite3.connect('', check_same_thread=False)
        weakref.finalize(self, database.close)
        database.execute('CREATE TABLE readings (time_s REAL, id TEXT, kind TEXT, data TEXT)')
        return database
