"""CPU time and peak memory of reading long recordings: python benchmarks/files.py"""
from __future__ import annotations

import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
import pyedflib.highlevel
from scipy import io

from edr_ros.recordings import open_source
from edr_ros.recordings.bags.bag_writer import write_bag

RATE_HZ = 250
HOURS = (6, 24)
NAMES = ('ecg.hea', 'ecg.edf', 'ecg.npy', 'v73.mat', 'v5.mat', 'ecg.csv', 'ecg.db3', 'ecg.mcap')
ROWS_AT_ONCE = 100_000


def write_all(folder: Path, hours: int) -> None:
    """The same samples in every format. Reading costs the same whatever they show."""
    microvolts = np.random.default_rng(0).integers(-2000, 2000, hours * 3600 * RATE_HZ, '<i2')
    millivolts = microvolts / 1000
    microvolts.tofile(folder / 'ecg.dat')
    (folder / 'ecg.hea').write_text(f'ecg 1 {RATE_HZ} {len(microvolts)}\necg.dat 16 1000/mV\n')
    header = pyedflib.highlevel.make_signal_header('ECG', 'mV', RATE_HZ, -3, 3)
    pyedflib.highlevel.write_edf(str(folder / 'ecg.edf'), [millivolts], [header])
    np.save(folder / 'ecg.npy', millivolts)
    io.savemat(folder / 'v5.mat', {'ecg': millivolts})
    with h5py.File(folder / 'v73.mat', 'w') as hdf5:
        hdf5.create_dataset('ecg', data=millivolts, chunks=(8000,), compression=1)
    with (folder / 'ecg.csv').open('w') as text:
        text.write('time_ms,ecg_uv\n')
        for start in range(0, len(microvolts), ROWS_AT_ONCE):
            rows = enumerate(microvolts[start:start + ROWS_AT_ONCE].tolist(), start)
            text.writelines(f'{index * 1000 // RATE_HZ},{value}\n' for index, value in rows)
    for name in ('ecg.db3', 'ecg.mcap'):
        write_bag(open_source(folder / 'ecg.edf').events(), folder / name)


def read(path: Path) -> str:
    """Read a file to its end, and report the cost."""
    start_s = time.process_time()
    rate_hz = RATE_HZ if path.suffix in ('.npy', '.mat') else None
    for _ in open_source(path, sample_rate_hz=rate_hz).events():
        pass
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f'{time.process_time() - start_s:5.1f} s {peak_mb:5.0f} MB'


def in_new_process(function: Callable[..., str | None], *arguments: object) -> str | None:
    """Call a function in a process of its own, so that its peak memory is its own."""
    with multiprocessing.get_context('spawn').Pool(1) as pool:
        return pool.apply(function, arguments)


def main() -> None:
    for hours in HOURS:
        with tempfile.TemporaryDirectory() as folder:
            in_new_process(write_all, Path(folder), hours)
            for name in NAMES:
                print(f'{hours:2} h  {name:9} {in_new_process(read, Path(folder, name))}')


if __name__ == '__main__':
    main()
