"""The two access keys. A file keeps them across restarts, with the URL that `edr tags` needs."""
from __future__ import annotations

import json
import os
import re
import secrets
import tempfile
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from edr_ros.errors import InputError
from edr_ros.triage.incident.catalogue import Catalogue

_KEY = re.compile(r'[\w-]{16,128}', re.ASCII)


@dataclass(frozen=True)
class Keys:
    """The `view` key only reads, and the `report` key may also send findings."""

    view: str
    report: str
    url: str = ''  # at which the page was last served

    def may(self, key: str) -> str | None:
        """The key's role: 'report' or 'view', or None for a wrong key."""
        given = key.encode(errors='replace')
        return next((role for role in ('report', 'view')
                     if secrets.compare_digest(given, getattr(self, role).encode())), None)

    def link(self, role: str) -> str:
        """A role's link. The key follows a #, which keeps it out of requests and referrers."""
        return f'{self.url}/#key={getattr(self, role)}'


def key_path(name: str = '') -> Path:
    """The file of that name, or else the usual one."""
    return Path(name).expanduser() if name else Catalogue.at().folder / 'web_keys.json'


def read_keys(path: Path) -> Keys | None:
    """The stored keys, or None if there is no file. Raises InputError."""
    try:
        keys = Keys(**json.loads(path.read_bytes()))
        if not (_KEY.fullmatch(keys.view) and _KEY.fullmatch(keys.report)
                and keys.view != keys.report and isinstance(keys.url, str)):
            raise ValueError('view and report must differ, and have 16 or more letters or digits')
    except FileNotFoundError:
        return None
    except (OSError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f'cannot read the keys in {path} ({error}). Delete it for new keys, '
                         'which every phone must then be given') from None
    return keys


def keys_for(path: Path, url: str) -> Keys:
    """Load the keys or make new ones, and store them with the URL in an owner-only file."""
    stored = read_keys(path)
    keys = replace(stored or Keys(secrets.token_urlsafe(18), secrets.token_urlsafe(18)), url=url)
    if keys != stored:
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile('w', dir=path.parent, delete=False) as file:
                json.dump(asdict(keys), file, indent=1)
                file.flush()
                os.fsync(file.fileno())
            os.replace(file.name, path)
        except OSError as error:
            if stored is None:  # a full disk must not take the page from those who have a key
                raise InputError(f'cannot store the keys in {path}: {error.strerror}') from None
    return keys
