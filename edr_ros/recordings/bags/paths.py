"""What a bag looks like on disk."""
from __future__ import annotations

import itertools
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

METADATA = 'metadata.yaml'
STORAGE_BY_SUFFIX = {'.db3': 'sqlite3', '.mcap': 'mcap'}
COMPRESSED = '.zstd'
# With a number, names the subfolder that a restarted recorder writes into.
CONTINUED = 'continued_'

# `rosbags` puts a path into an SQLite URI unescaped, where these characters have a meaning.
_URI_CHARACTERS = frozenset('?#%')


def is_bag(path: Path) -> bool:
    """Whether the path names a bag: its folder, its metadata, or one storage file."""
    if path.is_dir():
        return any((each / METADATA).is_file() or storage_files(each) for each in stretches(path))
    return path.name == METADATA or _is_storage(path)


def split_paths(text: str) -> list[str]:
    """The paths in a list with commas between, unless the whole text names one that exists."""
    if ',' not in text or os.path.exists(os.path.expanduser(text)):
        return [text]
    return list(filter(None, map(str.strip, text.split(',')))) or [text]


def stretches(bag: Path) -> list[Path]:
    """The bag's stretches in order: one folder for each time that the recorder was started."""
    return [bag, *(folder for _, folder in sorted(_continued(bag).items()))]


def next_stretch(bag: Path) -> Path:
    """The folder for a new start of the recorder, which never writes into one that exists."""
    return bag / f'{CONTINUED}{max(_continued(bag), default=1) + 1}' if bag.exists() else bag


def to_continue(bag: Path, since_s: float) -> Path:
    """The bag to resume: the last of `bag`, `bag_2` and so on, if written since `since_s`.

    Otherwise it is the next unused name of that series.
    """
    last = None
    for path in itertools.chain([bag], (bag.with_name(f'{bag.name}_{number}')
                                        for number in itertools.count(2))):
        if not path.exists():
            break
        last = path
    recent = last and last.is_dir() and any(file.stat().st_mtime >= since_s
                                            for each in stretches(last)
                                            for file in storage_files(each))
    return last if last and recent else path


def _continued(bag: Path) -> dict[int, Path]:
    return {int(found[1]): each for each in bag.glob(f'{CONTINUED}*')
            if each.is_dir() and (found := re.fullmatch(rf'{CONTINUED}(\d+)', each.name))}


def storage_files(folder: Path) -> list[Path]:
    """The files in a folder that hold messages, without macOS's `._` metadata files."""
    return sorted(each for each in folder.iterdir()
                  if _is_storage(each) and each.is_file() and not each.name.startswith('._'))


def _is_storage(path: Path) -> bool:
    return path.name.removesuffix(COMPRESSED).endswith(tuple(STORAGE_BY_SUFFIX))


def is_plain(path: Path) -> bool:
    """Whether the path is free of the characters that `rosbags` fails to escape."""
    return _URI_CHARACTERS.isdisjoint(str(path))


@contextmanager
def plain(path: Path) -> Iterator[Path]:
    """The path itself, or a temporary symlink to it if `rosbags` cannot take it as it is."""
    if is_plain(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        link = Path(folder, 'bag' if path.is_dir() else f'bag{path.suffix}')
        link.symlink_to(path.absolute())
        yield link
