"""Reads an incident's journal, of any format so far, even while it is being written."""
from __future__ import annotations

import contextlib
import math
import sqlite3
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from edr_ros.errors import InputError
from edr_ros.support.uptime import Uptime
from edr_ros.triage.incident.about import About, IncidentRecord
from edr_ros.triage.incident.earlier_formats import EarlierEntries
from edr_ros.triage.incident.entries import Entry, Summarised
from edr_ros.triage.incident.journal import format_version
from edr_ros.triage.incident.stored_form import BAD_DATA, decode
from edr_ros.triage.incident.summary_form import FORM, decode_summary
from edr_ros.triage.incident_clock import ClockSet
from edr_ros.triage.record import Heard, Observed

READ_WAIT_S = 5.0
READ_BATCH = 2000  # entries in one read, so that a report never holds the writer up for long
SCAN_BATCH = 20_000  # likewise, where few of them are wanted

# Entries before `:first` are of an earlier format. A summary holds the readings up to `through`.
_WANTED = """
    SELECT number, time_s, casualty_id, kind, data FROM entries
    WHERE number > :after AND number <= :until AND CASE
        WHEN number < :first THEN 1
        WHEN kind = 'reading' THEN number > coalesce(
            (SELECT through FROM temp.summarised WHERE id = casualty_id), 0)
        ELSE :log OR kind != 'triage' END
    ORDER BY number
"""


def read_journal(path: str | Path, on_damage: Callable[[str], None] | None = None, *,
                 summarised: bool = False, log: bool = True) -> Iterator[Entry | Summarised]:
    """A journal's entries, oldest first. Raises InputError.

    With `on_damage`, damaged parts are told to it instead, and all that can be read is returned.
    With `summarised`, summaries come in place of the readings that they hold. Without `log`, the
    log of changes of triage is left out.
    """
    path = Path(path).expanduser()
    if not path.is_file():
        raise InputError(f'{path}: no such file')

    def damaged(problem: str) -> None:
        if on_damage is None:
            raise InputError(f'{path}: {problem}') from None
        on_damage(f'{path}: {problem}')

    earlier = EarlierEntries(log)
    try:
        with _opened(path) as database:
            if not (version := format_version(database, path)):
                return
            summaries = _summaries(database, summarised and version >= 3)
            first = _first_number_of_this_format(database) if version >= 3 else math.inf
            for number, *row in _rows(database, first, log):
                if number >= first and (summaries or not earlier.is_done):
                    yield from (*earlier.summaries(), *summaries)
                    summaries = []
                try:
                    yield from earlier.entries(*row) if number < first else [decode(*row)]
                except BAD_DATA as error:
                    damaged(f'entry {number} is damaged ({error!r})')
    except sqlite3.Error as error:
        if 'malformed' not in str(error):
            raise InputError(f'{path} cannot be read as an incident journal: {error}') from None
        damaged(f'the file is damaged, and the rest cannot be read ({error})')
    yield from earlier.summaries()


def read_readings(path: Path, sensor_ids: Collection[str]) -> Iterator[Heard]:
    """Those that arrived under these ids and can be read, oldest first. Raises InputError."""
    query = """SELECT time_s, casualty_id, kind, data FROM entries
               WHERE number > ? AND number <= ? AND kind = 'reading'
               AND casualty_id IN temp.sensors ORDER BY number"""
    try:
        with _opened(path) as database:
            if format_version(database, path) < 3:
                return
            database.execute('PRAGMA temp_store = MEMORY')
            database.execute('CREATE TEMP TABLE sensors (id TEXT PRIMARY KEY)')
            database.executemany('INSERT INTO temp.sensors VALUES (?)', zip(sensor_ids))
            for span in _spans(database, SCAN_BATCH):
                for row in database.execute(query, span).fetchall():
                    with contextlib.suppress(*BAD_DATA):
                        if isinstance(heard := decode(*row), Heard):
                            yield heard
    except sqlite3.Error as error:
        raise InputError(f'{path} cannot be read as an incident journal: {error}') from None


def read_about(path: Path) -> About:
    """What a journal says of the incident itself. Raises InputError."""
    record = IncidentRecord(None)
    try:
        with _opened(path) as database:
            for row in database.execute(
                    "SELECT time_s, casualty_id, kind, data FROM entries WHERE kind = 'incident' "
                    'ORDER BY number') if format_version(database, path) >= 3 else ():
                with contextlib.suppress(*BAD_DATA):
                    if isinstance(event := decode(*row), Observed):
                        record.add(event)
    except sqlite3.Error as error:
        raise InputError(f'{path} cannot be read as an incident journal: {error}') from None
    return record.about(0.0)


def last_entry_s(path: Path, now_s: float, uptime: Uptime | None = None) -> float | None:
    """The wall time of a journal's last entry, if it has one. Raises InputError.

    If the machine has not booted since, the time is on the wall clock as it is set now.
    """
    try:
        with _opened(path) as database:
            version = format_version(database, path)
            row = version and database.execute(
                "SELECT time_s FROM entries WHERE typeof(time_s) = 'real' "
                'ORDER BY number DESC LIMIT 1').fetchone()
            if not row:
                return None
            clock_row = version >= 3 and database.execute(
                "SELECT time_s, casualty_id, kind, data FROM entries WHERE kind = 'clock' "
                'ORDER BY number DESC LIMIT 1').fetchone()
            clock = decode(*clock_row) if clock_row else None
            if not isinstance(clock, ClockSet):
                return float(row[0])
            if uptime and clock.uptime and clock.uptime.boot_id == uptime.boot_id:
                incident_now_s = clock.time_s + uptime.seconds - clock.uptime.seconds
                return now_s - (incident_now_s - float(row[0]))
            return float(row[0]) - clock.offset_s
    except (sqlite3.Error, *BAD_DATA) as error:
        raise InputError(f'{path} cannot be read as an incident journal: {error}') from None


def _opened(path: Path) -> contextlib.closing[sqlite3.Connection]:
    """For writing where that is allowed, so that SQLite can undo a half-written entry."""
    database = sqlite3.connect(f'{path.resolve().as_uri()}?mode=rw', uri=True,
                               timeout=READ_WAIT_S, isolation_level=None)
    database.text_factory = _text
    return contextlib.closing(database)


def _text(data: bytes) -> str:
    """A damaged byte spoils its own entry, and does not end the query."""
    return data.decode(errors='replace')


def _summaries(database: sqlite3.Connection, wanted: bool) -> list[Summarised]:
    """All of them, or none if one cannot be read. The readings are then folded anew."""
    database.execute('PRAGMA temp_store = MEMORY')  # since the disk may be full
    database.execute('CREATE TEMP TABLE summarised (id TEXT PRIMARY KEY, through INTEGER)')
    try:
        rows = database.execute('SELECT casualty_id, through, data FROM summaries WHERE form = ?',
                                (FORM,)).fetchall() if wanted else []
        found = [Summarised(casualty_id, decode_summary(text)) for casualty_id, _, text in rows]
    except (sqlite3.DatabaseError, *BAD_DATA):
        return []
    database.executemany('INSERT INTO temp.summarised VALUES (?, ?)', (row[:2] for row in rows))
    return found


def _first_number_of_this_format(database: sqlite3.Connection) -> float:
    (number,) = database.execute("SELECT min(number) FROM entries WHERE kind = 'clock'").fetchone()
    return math.inf if number is None else int(number)


def _rows(database: sqlite3.Connection, first: float, log: bool) -> Iterator[tuple[Any, ...]]:
    for after, until in _spans(database, READ_BATCH):
        yield from database.execute(_WANTED, {'after': after, 'until': until, 'first': first,
                                              'log': log}).fetchall()


def _spans(database: sqlite3.Connection, size: int) -> Iterator[tuple[float, float]]:
    """The entries' numbers in stretches: after one number, and up to another."""
    after = 0.0
    while (number := database.execute('SELECT min(number) FROM entries WHERE number > ?',
                                      (after,)).fetchone()[0]) is not None:
        until = min(number + size, _last_number(database))
        yield after, until
        after = until


def _last_number(database: sqlite3.Connection) -> float:
    """Infinity where the end of the file is damaged, so that its beginning is still read."""
    try:
        return int(database.execute('SELECT max(number) FROM entries').fetchone()[0])
    except sqlite3.DatabaseError:
        return math.inf
