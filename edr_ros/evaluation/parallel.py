"""Runs a study over many records, in several processes and with a progress bar."""
from __future__ import annotations

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from edr_ros.errors import InputError
from edr_ros.evaluation.datasets import Entry
from edr_ros.evaluation.labelled_record import Record
from edr_ros.evaluation.study import Outcome
from edr_ros.support.optional import require
from edr_ros.support.threads import THREAD_VARIABLES

SHORTEST_RECORD_S = 30.0


@dataclass(frozen=True)
class Job:
    """A record, and how much faster to play it."""

    entry: Entry
    speed: float = 1.0

    def read(self) -> Record:
        """The record, ready for a study."""
        record = self.entry.read().sped_up(self.speed)
        if record.duration_s < SHORTEST_RECORD_S:
            raise InputError(f'{record.name} lasts {record.duration_s:.1f} s, and a study needs '
                             f'at least {SHORTEST_RECORD_S:g} s')
        return record


def measure_all(measure: Callable[[Record], Outcome], jobs: Sequence[Job],
                processes: int) -> list[Outcome]:
    """The outcome of each job, in order. The bar shows only on a terminal."""
    tqdm = require('tqdm', 'tqdm', 'edr evaluate').tqdm
    with _mapper(min(processes, len(jobs))) as mapped:
        outcomes = mapped(partial(_measure, measure), jobs)
        return list(tqdm(outcomes, total=len(jobs), unit='record', leave=False, disable=None))


def _measure(measure: Callable[[Record], Outcome], job: Job) -> Outcome:
    record = job.read()
    try:
        return measure(record)
    except InputError as error:
        raise InputError(f'{job.entry.dataset} {job.entry.name}: {error}') from None


@contextmanager
def _mapper(processes: int) -> Iterator[Callable]:
    """A `map` function: the built-in one, or that of a process pool which ends with the block."""
    if processes <= 1:
        yield map
        return
    # The workers already fill the cores, so each gets one BLAS thread. They are spawned, not
    # forked, so they read these variables before loading BLAS.
    added = [name for name in THREAD_VARIABLES if name not in os.environ]
    os.environ.update(dict.fromkeys(added, '1'))
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context('spawn'),
                               initializer=_end_quietly_on_interrupt)
    try:
        yield pool.map
    except BrokenProcessPool:
        raise InputError('a worker process was killed, perhaps for lack of memory. '
                         'Try --jobs 1') from None
    finally:
        pool.shutdown(cancel_futures=True)
        for name in added:
            del os.environ[name]


def _end_quietly_on_interrupt() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
