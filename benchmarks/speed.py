"""CPU time beside NeuroKit2 and HeartPy, and memory over a day: python -m benchmarks.speed

Set OPENBLAS_NUM_THREADS=1. The peers are not dependencies: pip install neurokit2 heartpy.
"""
from __future__ import annotations

import argparse
import contextlib
import io
import resource
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable

import heartpy
import neurokit2
import numpy as np

from benchmarks.trials import simulated_ecg
from edr_ros import Monitor
from edr_ros.cli.main import main as edr
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor import STEP_S

RATE_HZ = 250
WINDOW_S = 30
ROUNDS, STEPS_PER_ROUND = 12, 10  # they take turns, so that a busy machine slows all alike


def with_neurokit(ecg: FloatArray) -> None:
    """NeuroKit2's documented way from ECG to a breathing rate."""
    cleaned = neurokit2.ecg_clean(ecg, sampling_rate=RATE_HZ)
    peaks, _ = neurokit2.ecg_peaks(cleaned, sampling_rate=RATE_HZ)
    heart_rate = neurokit2.signal_rate(peaks, sampling_rate=RATE_HZ, desired_length=len(ecg))
    neurokit2.rsp_rate(neurokit2.ecg_rsp(heart_rate, sampling_rate=RATE_HZ), sampling_rate=RATE_HZ)


def with_heartpy(ecg: FloatArray) -> None:
    """HeartPy's analysis, which includes a breathing rate."""
    heartpy.process(ecg, RATE_HZ)


def compare_cpu(ecg: FloatArray) -> None:
    """Print the median CPU time that each needs for a new reading."""
    step, window = round(STEP_S * RATE_HZ), WINDOW_S * RATE_HZ
    monitor, moving = Monitor(RATE_HZ), Monitor(RATE_HZ)
    rows_g = np.random.default_rng(0).normal((0, 0, 1), 0.003, (window, 3))
    rows_g[:, 0] += 0.015 * np.sin(2 * np.pi * np.arange(window) / step)  # a breath in each step
    monitor.push(ecg[:window])
    moving.push(ecg[:window], acceleration_g=rows_g)
    readers: dict[str, Callable[[FloatArray], object]] = {
        'edr_ros': lambda samples: monitor.push(samples[-step:]),
        '+ chest': lambda samples: moving.push(samples[-step:], acceleration_g=rows_g[:step]),
        'NeuroKit2': with_neurokit, 'HeartPy': with_heartpy}
    spent_ms: dict[str, list[float]] = {name: [] for name in readers}
    for ends in window + step * np.arange(1, ROUNDS * STEPS_PER_ROUND + 1).reshape(ROUNDS, -1):
        for name, read in readers.items():
            for end in ends:
                started = time.process_time()
                read(ecg[end - window:end])
                spent_ms[name].append(1000 * (time.process_time() - started))
    for name, times_ms in spent_ms.items():
        share = np.median(times_ms) / np.median(spent_ms['NeuroKit2'])
        print(f'{name:10} {np.median(times_ms):6.2f} ms a reading, {share:.2f} of NeuroKit2')


def compare_file(ecg: FloatArray) -> None:
    """Print the CPU time for two hours: `edr analyze` of a file, and NeuroKit2 once over it."""
    ecg = np.resize(ecg, 2 * 3600 * RATE_HZ)
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        np.savez(f'{folder}/ecg.npz', ecg=ecg, fs=RATE_HZ)
        started = time.process_time()
        edr(['analyze', f'{folder}/ecg.npz'])
    ours_s = time.process_time() - started
    with_neurokit(ecg)
    theirs_s = time.process_time() - started - ours_s
    print(f'two hours: {ours_s:.1f} s, {ours_s / theirs_s:.1f} times NeuroKit2 ({theirs_s:.1f} s)')


def measure_memory(ecg: FloatArray, hours: int) -> None:
    """Print what one more casualty takes, and the process's peak as the hours pass."""
    for rate_hz in (RATE_HZ, 2000):
        samples = simulated_ecg(60, sample_rate_hz=rate_hz)
        Monitor(rate_hz).push(samples)  # filters and weights are shared between casualties
        tracemalloc.start()
        monitor = Monitor(rate_hz)
        monitor.push(samples)
        print(f'one casualty at {rate_hz} Hz: {tracemalloc.get_traced_memory()[0] / 1e6:.2f} MB')
        tracemalloc.stop()
    monitor = Monitor(RATE_HZ)
    for hour in range(1, hours + 1):
        monitor.push(np.resize(ecg, 3600 * RATE_HZ))
        if hour in (1, 2, hours // 2, hours):
            peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
            print(f'peak of the process after {hour} h: {peak_mb:.1f} MB')


def main() -> None:
    """Run the measurements."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--hours', type=int, default=24, help='of ECG for the memory run')
    hours = parser.parse_args().hours
    warnings.simplefilter('ignore')  # the peers'
    ecg = simulated_ecg(round(WINDOW_S + STEP_S * ROUNDS * STEPS_PER_ROUND))
    compare_cpu(ecg)
    compare_file(ecg)
    measure_memory(ecg, hours)


if __name__ == '__main__':
    main()
