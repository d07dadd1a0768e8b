"""An incident's journal: an SQLite file that is only ever appended to.

It uses a rollback journal rather than a write-ahead log, so that it is one file that can be
copied, and can still be read on a full disk.
"""
from __future__ import annotations

import contextlib
import fcntl
import os
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from edr_ros.errors import InputError
from edr_ros.triage.incident.entries import Entry, decode, encode

FORMAT_VERSION = 2
APPLICATION_ID = int.from_bytes(b'EDRj', 'big')
WRITE_WAIT_S = 0.05  # for a reader; triage must not stall, and tries again later
READ_WAIT_S = 5.0
READ_BATCH = 1000  # entries in one read, so that a report never holds the writer up for long

_CREATE = f"""
    BEGIN;
    PRAGMA application_id = {APPLICATION_ID};
    PRAGMA user_version = {FORMAT_VERSION};
    CREATE TABLE entries (
        number INTEGER PRIMARY KEY,
        time_s REAL NOT NULL,
        casualty_id TEXT NOT NULL,
        kind TEXT NOT NULL,
        data TEXT NOT NULL);
    COMMIT;
"""


class JournalWriteError(Exception):
    """Entries could not be stored, as on a full disk. Trying again later may work."""


class Journal:
    """The one writer of a journal."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path).expanduser()
        self._lock: int | None = None
        self._database: sqlite3.Connection | None = None
        try:
            self._claim()
        except BlockingIOError:
            raise InputError(f'{self.path} is in use by another triage_node') from None
        except (PermissionError, IsADirectoryError, NotADirectoryError, FileExistsError) as error:
            raise InputError(f'cannot write {self.path}: {error.strerror}') from None
        except OSError:
            pass  # such as a full disk, which `append` reports until it clears

    def append(self, entries: Sequence[Entry]) -> None:
        """Store all the entries or none. Once it returns, they outlive a crash or a power cut."""
        try:
            database = self._database or self._connect()
            with database:
                database.executemany(
                    'INSERT INTO entries (time_s, casualty_id, kind, data) VALUES (?, ?, ?, ?)',
                    map(encode, entries))
        except (OSError, sqlite3.Error, InputError) as error:
            raise JournalWriteError(f'cannot write {self.path}: {error}') from error

    def close(self) -> None:
        """Release the file."""
        if self._database is not None:
            self._database.close()
        if self._lock is not None:
            os.close(self._lock)
        self._database = self._lock = None

    def _claim(self) -> None:
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = os.open(self.path, os.O_RDWR | os.O_CREAT, 0o600)  # this is health data
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(lock)
            raise
        self._lock = lock

    def _connect(self) -> sqlite3.Connection:
        if self._lock is None:
            self._claim()
        database = sqlite3.connect(self.path, timeout=WRITE_WAIT_S)
        try:
            database.execute('PRAGMA synchronous = EXTRA')
            if not _has_entries_table(database, self.path):
                database.executescript(_CREATE)
            # Older entries stay as they are. An older release must not resume without the new.
            database.execute(f'PRAGMA user_version = {FORMAT_VERSION}')
            self.path.chmod(0o600)
        except BaseException:
            database.close()
            raise
        self._database = database
        return database


def read_journal(path: str | Path,
                 on_damage: Callable[[str], None] | None = None) -> Iterator[Entry]:
    """A journal's entries, oldest first, even while it is being written. Raises InputError.

    With `on_damage`, damaged parts are told to it instead, and all that can be read is returned.
    """
    path = Path(path).expanduser()
    if not path.is_file():
        raise InputError(f'{path}: no such file')

    def damaged(problem: str) -> None:
        if on_damage is None:
            raise InputError(f'{path}: {problem}') from None
        on_damage(f'{path}: {problem}')

    try:
        for number, *row in _rows(path):
            try:
                yield decode(*row)
            except (AttributeError, KeyError, TypeError, ValueError) as error:
                damaged(f'entry {number} is damaged ({error!r})')
    except sqlite3.Error as error:
        if 'malformed' not in str(error):
            raise InputError(f'{path} cannot be read as an incident journal: {error}') from None
        damaged(f'the file is damaged, and the rest cannot be read ({error})')


def last_entry_s(path: Path) -> float | None:
    """The time of a journal's last entry, if it has one. Raises InputError."""
    try:
        with _opened(path) as database:
            row = _has_entries_table(database, path) and database.execute(
                'SELECT time_s FROM entries ORDER BY number DESC LIMIT 1').fetchone()
            return float(row[0]) if row else None
    except (sqlite3.Error, ValueError) as error:
        raise InputError(f'{path} cannot be read as an incident journal: {error}') from None


def _opened(path: Path) -> contextlib.closing[sqlite3.Connection]:
    """For writing where that is allowed, so that SQLite can undo a half-written entry."""
    return contextlib.closing(sqlite3.connect(f'{path.resolve().as_uri()}?mode=rw', uri=True,
                                              timeout=READ_WAIT_S))


def _rows(path: Path) -> Iterator[tuple[Any, ...]]:
    last = 0
    with _opened(path) as database:
        while _has_entries_table(database, path) and (rows := database.execute(
                'SELECT number, time_s, casualty_id, kind, data FROM entries WHERE number > ? '
                'ORDER BY number LIMIT ?', (last, READ_BATCH)).fetchall()):
            yield from rows
            last = rows[-1][0]


def _has_entries_table(database: sqlite3.Connection, path: Path) -> bool:
    """False for a file that is still empty. Raises InputError for one that is not our format."""
    (application_id,), (version,), (tables,) = (database.execute(query).fetchone() for query in (
        'PRAGMA application_id', 'PRAGMA user_version', 'SELECT count(*) FROM sqlite_master'))
    if not (application_id or tables):
        return False
    if application_id != APPLICATION_ID:
        raise InputError(f'{path} is a database, but not an incident journal')
    if version > FORMAT_VERSION:
        raise InputError(f'{path} has format version {version}, and this edr_ros reads up to '
                         f'{FORMAT_VERSION}: upgrade edr_ros')
    return True
