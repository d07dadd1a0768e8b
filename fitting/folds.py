"""Which subjects a fit leaves out, so that it can be scored on people it has never seen."""
from __future__ import annotations

import re
import zlib
from pathlib import Path

FOLDS = 3
NEIGHBOURS = 25  # intensive-care records in a row that share a fold
# The Noise Stress Test is made from these records, so they are never fitted on.
STRESS_TEST_SUBJECTS = ('118', '119')


def fold_of(record: str) -> int:
    """The fold of a record, by its name. All of one subject's records share it.

    An intensive-care patient may appear twice, under numbers that lie close together.
    """
    if alarm := re.fullmatch(r'[a-z](\d{3})[ls]', record):
        return int(alarm[1]) // NEIGHBOURS % FOLDS
    return zlib.crc32(record.partition('_crd')[0].encode()) % FOLDS


def folder_of(folds: Path, fold: int) -> Path:
    """The folder for the weights that were fitted without a fold. It is created if need be."""
    folder = folds / f'without_{fold}'
    folder.mkdir(parents=True, exist_ok=True)
    return folder
