"""Telling a recording's format by its first bytes, whatever its name."""
from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from edr_ros.errors import InputError
from edr_ros.recordings import edf, matlab, numpy_file, wfdb_record
from edr_ros.recordings.contents import Contents
from edr_ros.recordings.opening import AnyPath, check_file, naming, open_binary, without_gz
from edr_ros.recordings.recording import Recording
from edr_ros.recordings.text.lines import find_encoding
from edr_ros.recordings.text.text_reader import read_text

_HEAD_BYTES = 256
_READERS: dict[bytes, Callable[[Path], Contents]] = {  # the first match wins
    edf.BDF_MAGIC: edf.read_edf,
    **dict.fromkeys(matlab.HDF5_MAGICS, matlab.read_hdf5),
    matlab.MATLAB_MAGIC: matlab.read_matlab,
    numpy_file.NPY_MAGIC: numpy_file.read_npy,
    numpy_file.ZIP_MAGIC: numpy_file.read_npz,
}


def open_recording(path: AnyPath, *, sample_rate_hz: float | None = None,
                   channel: str | int | None = None) -> Recording:
    """Open one person's ECG in any supported format.

    `sample_rate_hz` and `channel` (a name, or a number from 0) are needed only where the file does
    not tell them, and overrule it where it does. Raises InputError.
    """
    path = Path(path)
    with naming(path):
        wanted = None if channel is None else str(channel)
        return Recording(path, _read_contents(path), sample_rate_hz, wanted)


def _read_contents(path: Path) -> Contents:
    if header := wfdb_record.find_header(path):
        return wfdb_record.read_wfdb(header)
    check_file(path)
    with open_binary(path) as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(edf.EDF_MAGIC) and b'\n' not in head and b'\r' not in head:
        return edf.read_edf(path)
    for magic, reader in _READERS.items():
        if head.startswith(magic):
            return reader(path)
    if head and find_encoding(head) is None:
        suffix = without_gz(path).suffix.lower()
        if suffix == '.mat':
            return matlab.read_matlab(path)  # version 4 has no magic bytes
        if suffix == '.dat':
            raise InputError(f'a WFDB signal file needs its header, {path.stem}.hea, beside it')
    return read_text(path)
