"""NumPy's `.npy` and `.npz` files. Nothing is ever unpickled, because a pickle can run code."""
from __future__ import annotations

import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from edr_ros.errors import InputError
from edr_ros.recordings.contents import Contents
from edr_ros.recordings.opening import check_loaded_size, is_gzipped, parsing, unpacked
from edr_ros.recordings.variables import REAL_KINDS, Vector, contents_of, split_array

NPY_MAGIC = b'\x93NUMPY'
ZIP_MAGIC = b'PK\x03\x04'

_KIND = 'NumPy file'
_UNNAMED = 'array'


def read_npy(path: Path) -> Contents:
    """The signals of one array, read a block at a time unless the file is gzipped."""
    with unpacked(path)() as file, parsing(_KIND):
        if _holds_objects(file):
            raise InputError('the file holds pickled Python objects, which are not safe to load. '
                             'Save an array of numbers')
        if is_gzipped(path):
            array = np.load(file, allow_pickle=False)
            return contents_of(_series_in(_UNNAMED, lambda: array))
        # Map the file anew for each block, which frees the pages that were already read.
        return contents_of(_series_in(
            _UNNAMED, lambda: np.load(path, mmap_mode='r', allow_pickle=False)))


def read_npz(path: Path) -> Contents:
    """The signals of an archive of arrays, which is loaded whole."""
    arrays = {}
    with unpacked(path)() as file, parsing('zip file'), zipfile.ZipFile(file) as archive:
        members = [each for each in archive.infolist() if each.filename.endswith('.npy')]
        if not members:
            raise InputError('this is a spreadsheet or a zip archive. Save the sheet as CSV, or '
                             'unpack the archive')
        check_loaded_size(sum(member.file_size for member in members))
        for member in members:
            with archive.open(member) as packed:
                if not _holds_objects(packed):
                    name = member.filename.removesuffix('.npy')
                    arrays[name] = npy.read_array(packed, allow_pickle=False)
    if not arrays:
        raise InputError('the file holds only pickled Python objects, which are not safe to load')
    return contents_of([series for name, array in arrays.items()
                        for series in _series_in(name, array.view)])


def _holds_objects(file: IO[bytes]) -> bool:
    major, _ = npy.read_magic(file)
    read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
    dtype = read_header(file)[2]
    file.seek(0)
    return dtype.hasobject


def _series_in(name: str, load: Callable[[], Any]) -> list[Vector]:
    """The series of an array, or of each field of an array of records."""
    def of_field(field: str) -> list[Vector]:
        return _series_in(field, lambda: load()[field])

    array = load()
    if array.dtype.names:
        return [series for field in array.dtype.names for series in of_field(field)]
    if array.dtype.kind not in REAL_KINDS:
        return []
    return split_array(name, array.shape, lambda index: load()[index])
