"""MATLAB files: versions 4 to 7 through SciPy, and 7.3, which is HDF5, through h5py."""
from __future__ import annotations

import math
import subprocess
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from edr_ros.errors import InputError
from edr_ros.recordings.contents import Contents
from edr_ros.recordings.opening import check_loaded_size, is_gzipped, parsing, unpacked
from edr_ros.recordings.variables import REAL_KINDS, Vector, contents_of, split_array
from edr_ros.support.optional import require

HDF5_MAGICS = (b'MATLAB 7.3', b'\x89HDF')
MATLAB_MAGIC = b'MATLAB 5.0'

_KIND = 'MATLAB file'
_MAX_DEPTH = 8  # of structures in structures
_TRIAL_LOAD = """
import gzip, sys, scipy.io
scipy.io.loadmat((gzip.open if sys.argv[2] == 'True' else open)(sys.argv[1], 'rb'))
"""


def read_matlab(path: Path) -> Contents:
    """The signals of a file up to version 7. It is loaded whole, as its variables are packed."""
    from scipy import io  # slow to import

    with unpacked(path)() as file, parsing(_KIND), warnings.catch_warnings():
        warnings.simplefilter('ignore')  # of variables that SciPy skips
        count = sum(math.prod(shape) for _, shape, _ in io.whosmat(file))
        check_loaded_size(count * np.dtype(np.float64).itemsize)
        _check_loadable(path)
        file.seek(0)
        variables = io.loadmat(file, simplify_cells=True)
    return contents_of([series for name, value in variables.items() if not name.startswith('__')
                        for series in _series_in(name, value, _MAX_DEPTH)])


def read_hdf5(path: Path) -> Contents:
    """The signals of a version 7.3 file, read a block at a time."""
    h5py = require('h5py', 'h5py', 'reading a MATLAB 7.3 file')
    open_file = unpacked(path)
    shapes: dict[str, tuple[int, ...]] = {}

    def note(key: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and _holds_samples(key, item):
            shapes[key] = item.shape

    def series_of(key: str) -> list[Vector]:
        def read(index: tuple[int | slice, ...]) -> Any:
            with open_file() as file, parsing(_KIND), h5py.File(file, 'r') as hdf5:
                return hdf5[key][index]
        return split_array(key.replace('/', '.'), shapes[key], read)

    with open_file() as file, parsing(_KIND), h5py.File(file, 'r') as hdf5:
        hdf5.visititems(note)
    return contents_of([series for key in shapes for series in series_of(key)])


def _check_loadable(path: Path) -> None:
    """Load the file in another process first, because a damaged one can crash SciPy's parser."""
    command = [sys.executable, '-c', _TRIAL_LOAD, str(path.absolute()), str(is_gzipped(path))]
    # Not in the user's folder, where a file named like a module would be imported.
    trial = subprocess.run(command, cwd=sys.prefix, capture_output=True, check=False)
    if trial.returncode < 0:
        # Killed by a signal. An ordinary error is raised again, with its cause, by the real load.
        raise InputError(f'the {_KIND} is damaged, or too large for the memory')


def _holds_samples(key: str, dataset: Any) -> bool:
    """Whether a data set is real numbers, stored in this file and not in one that it names."""
    return (dataset.dtype.kind in REAL_KINDS and dataset.shape is not None
            and not key.startswith('#') and 'MATLAB_empty' not in dataset.attrs
            and dataset.attrs.get('MATLAB_class') not in (b'char', b'logical')
            and not dataset.external and not dataset.is_virtual)


def _series_in(name: str, value: object, depth: int) -> Iterator[Vector]:
    if isinstance(value, dict):
        if depth:
            for field, inner in value.items():
                yield from _series_in(f'{name}.{field}', inner, depth - 1)
    elif isinstance(value, (np.ndarray, np.number, int, float)):
        array = np.asarray(value)
        if array.dtype.kind in REAL_KINDS:
            yield from split_array(name, array.shape, array.__getitem__)
