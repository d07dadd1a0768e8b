"""What a standby must remember beside its journal: a small file of JSON."""
from __future__ import annotations

import contextlib
import itertools
import json
import os
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path


@dataclass
class StandbyNotes:
    """A post that was once a standby has them too."""

    term: int = 0  # of the newest post that was heard, or its own
    is_post: bool = False
    skew_s: float = 0.0  # by which the post's clock is ahead of this machine's
    reds: dict[str, str] = field(default_factory=dict)  # as the post last listed them
    reds_s: float = 0.0  # when it did, on the post's clock
    # The observations that no post has taken, each with its time if the post's clock was known.
    unconfirmed: dict[str, float | None] = field(default_factory=dict)
    gave_way: bool = False  # it was the post until now, so all that it has may be news
    notice: str = ''  # for the commander,
    notice_s: float = 0.0  # until this time on the post's clock

    @classmethod
    def beside(cls, journal: Path | None) -> StandbyNotes:
        """Those of a journal. Without them, every finding is offered to the post all the same."""
        with contextlib.suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
            data = json.loads(notes_path(journal).read_bytes()) if journal else {}
            return cls(int(data['term']), bool(data['is_post']), float(data['skew_s']),
                       {name: str(why) for name, why in dict(data['reds']).items()},
                       float(data['reds_s']),
                       {name: time_s and float(time_s)
                        for name, time_s in dict(data['unconfirmed']).items()},
                       bool(data['gave_way']), str(data['notice']), float(data['notice_s']))
        return cls()

    def save(self, journal: Path) -> None:
        """Replace the file whole. Raises OSError."""
        path = notes_path(journal)
        new = path.with_name(f'{path.name}.new')
        with open(os.open(new, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), 'w') as file:
            json.dump(asdict(self), file)
            file.flush()
            os.fsync(file.fileno())
        new.replace(path)


def notes_path(journal: Path) -> Path:
    """Where a journal's notes are."""
    return journal.with_name(f'{journal.name}.standby')


def set_aside(journal: Path) -> Path:
    """Rename a standby's journal by the time, with its notes, and return the new path."""
    now = time.strftime('%Y%m%d-%H%M%S')
    aside = next(path for number in itertools.count(1) if not (
        path := journal.with_name(f'{journal.stem}-{now}-{number}{journal.suffix}')).exists())
    for old, new in ((notes_path(journal), notes_path(aside)), (journal, aside)):
        with contextlib.suppress(FileNotFoundError):
            old.rename(new)
    return aside
