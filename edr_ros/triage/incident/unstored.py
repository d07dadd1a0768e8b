"""The entries that are on their way to the journal, and all readings so far, stored or not."""
from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Sequence

from edr_ros.triage.incident.entries import Entry, Summarised
from edr_ros.triage.incident.journal import Journal, JournalWriteError
from edr_ros.triage.incident.journal_reader import read_readings
from edr_ros.triage.incident.scratch import ScratchReadings
from edr_ros.triage.record import Heard

RETRY_S = 1.0
MAX_UNSTORED = 100_000  # entries in memory, beyond which readings are kept only as summaries


class Unstored:
    """Without a journal it keeps only the readings, and not beyond this process."""

    def __init__(self, journal: Journal | None) -> None:
        self.entries: list[Entry] = []
        self.error = ''  # why they are not being stored, when they are not
        self.has_shed = False  # readings, so that every summary must be stored
        self.stored_s = -math.inf
        self._journal, self._scratch = journal, ScratchReadings()
        self._retry_s = -math.inf

    def store(self, steady_s: float, summaries: Callable[[], Sequence[Summarised]]) -> bool:
        """Write them. After a failure it does not try again until `steady_s` has gone on."""
        if steady_s < self._retry_s:
            return False
        try:
            if self._journal is None:
                self._scratch.extend(each for each in self.entries if isinstance(each, Heard))
            else:
                self._journal.append(self.entries, summaries())
        except JournalWriteError as error:
            self.error = str(error)
            self._retry_s = steady_s + RETRY_S if math.isfinite(steady_s) else -math.inf
            if len(self.entries) > MAX_UNSTORED:
                self.entries = [each for each in self.entries if not isinstance(each, Heard)]
                self.has_shed = True
            return False
        self.entries, self.error, self.has_shed = [], '', False
        self.stored_s = steady_s if math.isfinite(steady_s) else -math.inf
        return True

    def readings(self, sensor_ids: Collection[str]) -> Iterator[Heard]:
        """Those that have arrived under these ids, oldest first. Raises InputError."""
        if self._journal is None:
            yield from self._scratch.of(sensor_ids)
        elif self._journal.path.is_file():
            yield from read_readings(self._journal.path, sensor_ids)
        yield from (each for each in self.entries
                    if isinstance(each, Heard) and each.casualty_id in sensor_ids)
