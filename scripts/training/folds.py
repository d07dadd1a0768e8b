"""Which subjects a fit leaves out, so that it can be scored on people it has never seen."""
from __future__ import annotations

import re
import zlib
from collections.abc import Iterable

FOLDS = 3
NEIGHBOURS = 25  # intensive-care records in a row that share a fold
STRESS_TEST_SUBJECTS = ('118', '119')  # the noise stress test is made of them: never fitted on


def held_out(subjects: Iterable[str], fold: int | None) -> set[str]:
    """Every third subject in the order of their names, starting from the fold's number."""
    return set() if fold is None else set(sorted(set(subjects))[fold::FOLDS])


def fold_of(record: str) -> int:
    """The fold of a record, by its name. All of one subject's records share it.

    An intensive-care patient may appear twice, under numbers that lie close together.
    """
    if alarm := re.fullmatch(r'[a-z](\d{3})[ls]', record):
        return int(alarm[1]) // NEIGHBOURS % FOLDS
    return zlib.crc32(record.partition('_crd')[0].encode()) % FOLDS
