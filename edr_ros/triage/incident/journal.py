"""An incident's journal: an SQLite file whose entries are only ever appended to.

It uses a rollback journal rather than a write-ahead log, so that it is one file that can be
copied, and can still be read on a full disk.
"""
from __future__ import annotations

import fcntl
import os
import sqlite3
from collections.abc import Sequence
from pathlib import Path

from edr_ros.errors import InputError
from edr_ros.triage.incident.entries import Entry, Summarised
from edr_ros.triage.incident.stored_form import encode
from edr_ros.triage.incident.summary_form import FORM, encode_summary

FORMAT_VERSION = 3
APPLICATION_ID = int.from_bytes(b'EDRj', 'big')
WRITE_WAIT_S = 0.05  # for a reader; triage must not stall, and tries again later

# Entries of earlier formats stay as they are. The new version keeps an older release from resuming
# without the entries that it cannot read.
_CREATE = f"""
    BEGIN;
    PRAGMA application_id = {APPLICATION_ID};
    PRAGMA user_version = {FORMAT_VERSION};
    CREATE TABLE IF NOT EXISTS entries (
        number INTEGER PRIMARY KEY,
        time_s REAL NOT NULL,
        casualty_id TEXT NOT NULL,
        kind TEXT NOT NULL,
        data TEXT NOT NULL);
    CREATE INDEX IF NOT EXISTS clock_entries ON entries (number) WHERE kind = 'clock';
    CREATE INDEX IF NOT EXISTS incident_entries ON entries (number) WHERE kind = 'incident';
    CREATE TABLE IF NOT EXISTS summaries (
        casualty_id TEXT PRIMARY KEY,
        through INTEGER NOT NULL,
        form INTEGER NOT NULL,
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

    def append(self, entries: Sequence[Entry], summaries: Sequence[Summarised] = ()) -> None:
        """Store all the entries or none. Once it returns, they outlive a crash or a power cut.

        Each summary holds all of its casualty's readings so far, and replaces their last one.
        """
        try:
            database = self._database or self._connect()
            with database:
                database.executemany(
                    'INSERT INTO entries (time_s, casualty_id, kind, data) VALUES (?, ?, ?, ?)',
                    map(encode, entries))
                database.executemany(
                    'REPLACE INTO summaries VALUES (?, (SELECT max(number) FROM entries), ?, ?)',
                    ((each.casualty_id, FORM, encode_summary(each.summary)) for each in summaries))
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
            if format_version(database, self.path) < FORMAT_VERSION:
                database.executescript(_CREATE)
            self.path.chmod(0o600)
        except BaseException:
            database.close()
            raise
        self._database = database
        return database


def format_version(database: sqlite3.Connection, path: Path) -> int:
    """Zero for a file that is still empty. Raises InputError for one that is not our format."""
    (application_id,), (version,), (tables,) = (database.execute(query).fetchone() for query in (
        'PRAGMA application_id', 'PRAGMA user_version', 'SELECT count(*) FROM sqlite_master'))
    if not (application_id or tables):
        return 0
    if application_id != APPLICATION_ID:
        raise InputError(f'{path} is a database, but not an incident journal')
    if version > FORMAT_VERSION:
        raise InputError(f'{path} has format version {version}, and this edr_ros reads up to '
                         f'{FORMAT_VERSION}: upgrade edr_ros')
    return int(version)
