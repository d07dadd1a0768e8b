"""Where the page of a running demo is, so that `edr tags` can make tags for it.

The demo holds a lock on the file, so one that was killed leaves no stale address.
"""
from __future__ import annotations

import contextlib
import fcntl
from collections.abc import Iterator

from edr_ros.views.web.keys import key_path

NAME = 'demo_address'


@contextlib.contextmanager
def announced(url: str) -> Iterator[None]:
    """Make it known meanwhile. The demo runs without that if another has the file."""
    path = key_path().with_name(NAME)
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            file = stack.enter_context(path.open('a', encoding='utf-8'))
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            file.truncate(0)
            print(url, file=file, flush=True)
        yield


def running_demo_url() -> str:
    """The address, which is empty if no demo is serving its page."""
    with contextlib.suppress(OSError, ValueError), key_path().with_name(NAME).open() as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return file.read().strip()
    return ''
