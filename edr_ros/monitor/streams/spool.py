"""Keeps a monitor's unconfirmed readings on disk, so that a restart in a radio gap loses none.

The file has a line of JSON for each reading, and is written only while some go unconfirmed.
"""
from __future__ import annotations

import base64
import contextlib
import json
import math
import os
from pathlib import Path

from edr_ros.monitor.streams.outbox import KEEP_S, Outbox
from edr_ros.support.uptime import Uptime

UNCONFIRMED_S = 5.0  # longer than a receipt takes on a good link
SPARE_LINES = 1000  # of readings that are no longer needed, before the file is written anew


class Spool:
    """Each `wall_s` is the wall clock's time, which dates the readings across a reboot."""

    def __init__(self, path: Path) -> None:
        self.error = ''
        self._path = path
        self._first = self._next = 0  # the numbers of the readings in the file
        self._is_ours = False  # the file is as this object has left it

    def restored(self, now: Uptime, wall_s: float) -> Outbox:
        """An outbox with all that can be read, and is not too old."""
        kept: dict[int, tuple[float, bytes]] = {}
        with contextlib.suppress(OSError), self._path.open('rb') as file:
            for line in file:
                with contextlib.suppress(ValueError, TypeError, RecursionError):
                    number, boot_id, made_s, made_wall_s, data = json.loads(line)
                    # After a reboot they are at least as old as that, whatever the clock says.
                    age_s = (now.seconds - made_s if boot_id == now.boot_id
                             else max(now.seconds, wall_s - made_wall_s))
                    if 0 <= age_s <= KEEP_S:
                        kept[int(number)] = now.seconds - age_s, base64.b64decode(data)
        return Outbox(max(0, min(kept, default=0)), [kept[number] for number in sorted(kept)])

    def keep(self, outbox: Outbox, now: Uptime, wall_s: float, hurry: bool = False) -> None:
        """Bring the file up to date. With `hurry`, as at a stop, it takes the newest too."""
        waited_s = now.seconds - next((made_s for _, made_s, _ in outbox.since(0)), math.inf)
        is_wanted = waited_s >= (0.0 if hurry else UNCONFIRMED_S)
        anew = not self._is_ours or outbox.oldest - self._first > SPARE_LINES + len(outbox) or (
            hurry and outbox.oldest > self._first)
        try:
            if not is_wanted:
                if self._next or not self._is_ours:
                    self._path.unlink(missing_ok=True)
                self._first = self._next = 0
            else:
                self._write(outbox, now, wall_s, anew or not self._next)
            self._is_ours, self.error = True, ''
        except OSError as error:
            self._is_ours = False
            self.error = f'cannot keep readings in {self._path}: {error.strerror}'

    def _write(self, outbox: Outbox, now: Uptime, wall_s: float, anew: bool) -> None:
        lines = [json.dumps([number, now.boot_id, made_s, wall_s - now.seconds + made_s,
                             base64.b64encode(data).decode()]) + '\n'
                 for number, made_s, data in outbox.since(0 if anew else self._next)]
        if not lines:
            return
        path = self._path.with_name(f'{self._path.name}.new') if anew else self._path
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        flags = os.O_WRONLY | os.O_CREAT | (os.O_TRUNC if anew else os.O_APPEND)
        with open(os.open(path, flags, 0o600), 'w', encoding='ascii') as file:
            file.writelines(lines)
            file.flush()
            os.fsync(file.fileno())
        if anew:
            path.replace(self._path)
            self._first = outbox.oldest
        self._next = outbox.oldest + len(outbox)
