"""Reads an SQLite storage file, including the journal or WAL that a killed recorder left."""
from __future__ import annotations

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from edr_ros.errors import InputError
from edr_ros.recordings.bags.stored import CutShortError, StoredMessage, Topic

_LOGS = ('-wal', '-journal')


def read(path: Path) -> Iterator[StoredMessage]:
    """The messages in the order in which they were written. Raises CutShortError after them."""
    with ExitStack() as stack:
        logs = [log for suffix in _LOGS if (log := path.with_name(path.name + suffix)).is_file()]
        mode = 'mode=rw' if logs else 'immutable=1'
        if logs:
            # Work on a copy: SQLite merges the logs when it opens the file, and the user's bag
            # must not change.
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            for each in (path, *logs):
                shutil.copyfile(each, folder / each.name)
            path = folder / path.name
        try:
            database = stack.enter_context(closing(
                sqlite3.connect(f'{path.resolve().as_uri()}?{mode}', uri=True)))
            # Without this, SQLite reads nothing of a file that is shorter than its header says.
            database.execute('PRAGMA writable_schema = ON')
            topics = _topics(database)
            for number, arrival_ns, data in database.execute(
                    'SELECT topic_id, timestamp, data FROM messages ORDER BY id'):
                yield StoredMessage(topics[number], int(arrival_ns), bytes(data))
        except (sqlite3.Error, KeyError, TypeError, ValueError) as error:
            if 'not a database' in str(error):
                raise InputError(f'{path.name} is damaged, or is no SQLite file') from None
            raise CutShortError(f'it is damaged: {error}') from None


def _topics(database: sqlite3.Connection) -> dict[int, Topic]:
    definitions = {}
    if database.execute('PRAGMA table_info(message_definitions)').fetchone():  # not on Humble
        definitions = dict(database.execute('SELECT topic_type, encoded_message_definition FROM '
                                            "message_definitions WHERE encoding = 'ros2msg'"))
    return {number: Topic(str(name), str(type_name), str(definitions.get(type_name, '')))
            for number, name, type_name in database.execute('SELECT id, name, type FROM topics')}
