"""The folder of journals: incidents by name, and the one that was lately under way."""
from __future__ import annotations

import contextlib
import itertools
import math
import os
import re
import time
from dataclasses import dataclass
from pathlib import Path

from edr_ros.errors import InputError, unknown_name
from edr_ros.support.uptime import uptime
from edr_ros.triage.incident.about import About
from edr_ros.triage.incident.histories import report_of
from edr_ros.triage.incident.journal_reader import last_entry_s, read_about
from edr_ros.triage.observation import Colour

SUFFIX, STANDBY_FOLDER = '.db', 'standby'
# It holds the name last launched. Times cannot tell that on a robot whose clock starts anew.
LAST_LAUNCHED = 'last_launched.txt'
CLOCK_UNSET_S = 1_767_225_600.0  # 2026 began; no journal was really written before that
_NAME = re.compile(r'\w[\w .-]*')
_MAX_NAMES_OFFERED = 20


@dataclass(frozen=True)
class Catalogue:
    """The journals in one folder."""

    folder: Path

    @classmethod
    def at(cls, folder: str | Path | None = None) -> Catalogue:
        """That of the folder, or else of `edr_ros` in `ROS_HOME`."""
        default = Path(os.environ.get('ROS_HOME') or '~/.ros', 'edr_ros')
        return cls(Path(folder or default).expanduser().resolve())

    def named(self, name: str) -> Path:
        """The journal of an incident, which need not exist."""
        if not _NAME.fullmatch(name):
            raise InputError(f'use only letters, digits, spaces and _.-, not {name!r}')
        return self.folder / f'{name}{SUFFIX}'

    def standby(self, name: str) -> Path:
        """The journal of a standby, which is apart so that no post takes it up by mistake."""
        return self.folder / STANDBY_FOLDER / f'{name}{SUFFIX}'

    @staticmethod
    def is_standby(journal: Path) -> bool:
        """Whether it is such a one."""
        return journal.parent.name == STANDBY_FOLDER

    def find(self, name: str) -> Path:
        """The journal of an incident that exists."""
        names = sorted(path.stem for path in self.folder.glob(f'*{SUFFIX}'))
        if name in names:
            return self.folder / f'{name}{SUFFIX}'
        cause = unknown_name('incident', name, names[-_MAX_NAMES_OFFERED:]) if names else (
            'it holds no incident')
        raise InputError(f'{name}: no such file, and no such incident in {self.folder}: {cause}')

    def new(self) -> Path:
        """A journal that does not exist yet, named by the time."""
        now = time.strftime('%Y%m%d-%H%M%S')  # a robot may boot to the same time twice
        names = itertools.chain([now], (f'{now}-{number}' for number in itertools.count(2)))
        return next(path for name in names if not (path := self.named(name)).exists())

    def recent(self, since_s: float, closed: bool = False) -> list[Path]:
        """The journals with an entry since then, the newest first; the `closed` only if asked.

        One from the future counts, because the clock has then gone back and its age is unknown.
        So does the last that was launched, if the clock had not been set when it ran.
        """
        launched = ''
        with contextlib.suppress(OSError, ValueError):
            launched = (self.folder / LAST_LAUNCHED).read_text(encoding='utf-8').strip()
        found = {path: time_s for path in self.folder.glob(f'*{SUFFIX}')
                 if (time_s := _active_s(path)) is not None
                 and (time_s >= since_s or (path.stem == launched and time_s < CLOCK_UNSET_S))
                 and (closed or about_journal(path).closed_s is None)}
        return sorted(found, key=lambda path: (path.stem == launched, found[path]), reverse=True)

    def note_launch(self, journal: Path) -> None:
        """Remember that this is the newest incident, if the disk allows."""
        with contextlib.suppress(OSError):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            (self.folder / LAST_LAUNCHED).write_text(f'{journal.stem}\n', encoding='utf-8')


def is_under_way(standby: Path, since_s: float) -> bool:
    """Whether a standby's journal is open and recent. Its entries are on the post's clock."""
    written_s = standby.stat().st_mtime if standby.is_file() else -math.inf
    return (written_s >= since_s or 0 <= written_s < CLOCK_UNSET_S) and (
        about_journal(standby).closed_s is None)


def living_count(journal: Path) -> int:
    """How many are neither black nor discharged; once it is closed, of those assessed since."""
    report = report_of(journal, on_damage=lambda _problem: None)
    closed_s = report.about.closed_s
    return sum(history.assessment.colour is not Colour.BLACK and not history.state.discharged
               and (closed_s is None or any(each.seen_s > closed_s and each.observation.assesses
                                            for each in history.standing_observations))
               for history in report.histories)


def about_journal(journal: Path) -> About:
    """One that cannot be read counts as open, and as no exercise."""
    try:
        return read_about(journal) if journal.is_file() else About()
    except InputError:
        return About()


def _active_s(journal: Path) -> float | None:
    """A journal that cannot be read goes by its file's time: to pass it over would hide it."""
    try:
        return last_entry_s(journal, time.time(), uptime())
    except InputError:
        return journal.stat().st_mtime if journal.is_file() else None
