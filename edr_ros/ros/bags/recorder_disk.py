"""The disk under a bag: how much room it has, and getting what is written safely onto it."""
from __future__ import annotations

import contextlib
import os
import shutil
import threading
from pathlib import Path

SYNC_PERIOD_S, LAST_ROUND_S = 1.0, 0.3
MAX_RESERVE_SHARE = 0.1  # so that a small disk can be recorded on at all


def spare_share(path: Path, reserve_bytes: float) -> tuple[float, int]:
    """The disk's free space: as a multiple of the reserve, and in bytes."""
    usage = shutil.disk_usage(next(each for each in (path, *path.parents) if each.exists()))
    return usage.free / max(1.0, min(reserve_bytes, MAX_RESERVE_SHARE * usage.total)), usage.free


def written(folder: Path) -> tuple[int, int]:
    """The bytes in a folder's files, and a mark that changes whenever they are written to."""
    try:
        found = [each.stat() for each in folder.iterdir() if each.is_file()]
    except OSError:
        return 0, 0
    size = sum(each.st_size for each in found)
    return size, size + sum(each.st_mtime_ns for each in found)


class Syncer:
    """Syncs a folder's files to disk every second.

    Linux otherwise keeps written data in memory for 30 s, and a power cut would lose it. This runs
    in a thread of its own, since a memory card can take seconds to answer.
    """

    def __init__(self) -> None:
        self.folder: Path | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Stop after one last round, unless a slow disk would hold up the node's end."""
        self._closing.set()
        self._thread.join(LAST_ROUND_S)

    def _run(self) -> None:
        closing = False
        while not closing:
            closing = self._closing.wait(SYNC_PERIOD_S)
            if (folder := self.folder) is not None:
                for path in (*folder.glob('*'), folder, folder.parent):
                    _sync(path)


def _sync(path: Path) -> None:
    with contextlib.suppress(OSError):
        # The recorder will hit the same error, and the node reports that.
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
