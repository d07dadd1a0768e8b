"""Score methods against a reference, or reproduce a paper's tables.

PATH is a downloaded dataset (CapnoBase, BIDMC, MARSH, Fantasia, MIT-BIH Arrhythmia or Noise
Stress), one record of it, or your own recording with --breaths, --respiration or --beats.
"""
from __future__ import annotations

import argparse
import os
import re
import sys
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from edr_ros.beats.detectors import DETECTORS, new_detector
from edr_ros.errors import InputError, unknown_name
from edr_ros.evaluation import plots
from edr_ros.evaluation.datasets import DATASETS, Entry, find_entries
from edr_ros.evaluation.export import write_results
from edr_ros.evaluation.own import OWN_DATASET, OwnRecording
from edr_ros.evaluation.parallel import Job, measure_all
from edr_ros.evaluation.studies import (
    beats_study,
    compare_study,
    emd_study,
    ica_study,
    modulation_study,
    spline_study,
    ten_features_study,
    wavelet_study,
)
from edr_ros.evaluation.study import Outcome, Study
from edr_ros.monitor import Monitor
from edr_ros.monitor.breathing.methods import METHODS
from edr_ros.recordings.opening import naming
from edr_ros.support.text import printable

PAPERS = {'emd': emd_study, 'ica': ica_study, 'ten-features': ten_features_study,
          'wavelet': wavelet_study, 'modulation': modulation_study, 'spline': spline_study}
MIN_SPEED, MAX_SPEED = 0.5, 4.0
TRIAL_RATE_HZ = 250.0  # any rate will do to learn whether a method's packages are installed
NOTE_COLUMNS = 99


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """A subcommand for each study."""
    studies = parser.add_subparsers(dest='study', required=True, metavar='STUDY')
    for name, module in {'compare': compare_study, 'beats': beats_study, **PAPERS}.items():
        study = studies.add_parser(name, help=module.__doc__, description=module.__doc__,
                                   epilog=(__doc__ or '').partition('\n\n')[2])
        _add_common_arguments(study)
        if name not in PAPERS:
            study.add_argument('--method', nargs='+', metavar='NAME', help='default: all')


def _add_common_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument('paths', nargs='+', type=Path, metavar='PATH')
    parser.add_argument('--output', type=Path, metavar='FOLDER',
                        help='write the tables and every window as CSV, and the plots, there')
    parser.add_argument('--records', nargs='+', metavar='NAME', help='only these records')
    parser.add_argument('--pool', action='store_true',
                        help='one report for all the datasets, not one for each')
    parser.add_argument('--speed', nargs='+', type=float, default=[1.0], metavar='TIMES',
                        help='play faster, as a stand-in for fast breathing: one number, or one '
                             'for each PATH')
    parser.add_argument('--jobs', type=int, default=os.cpu_count() or 1, metavar='N',
                        help='processes to use (default: one for each core)')
    own = parser.add_argument_group('your own recording')
    own.add_argument('--breaths', type=Path, metavar='FILE',
                     help='the time of each breath in seconds, one a line')
    own.add_argument('--beats', type=Path, metavar='FILE', help='likewise of each R peak')
    own.add_argument('--respiration', metavar='CHANNEL', help='a measured breathing signal')
    own.add_argument('--channel', help='the ECG, by name or by number from 0')
    own.add_argument('--sample-rate', type=float, metavar='HZ')


def run(args: argparse.Namespace) -> int:
    """Run the study on each dataset."""
    if args.jobs < 1:
        raise InputError(f'--jobs must be at least 1, not {args.jobs}')
    study = _study(args)
    groups: dict[str, list[Job]] = {}
    for job in _jobs(args):
        groups.setdefault('pooled' if args.pool else job.entry.dataset, []).append(job)
    if args.output:  # fail now rather than after the work
        plots.new_figure()
        with naming(args.output):
            args.output.mkdir(parents=True, exist_ok=True)
    for group, jobs in groups.items():
        print(_heading(jobs), flush=True)
        outcomes = measure_all(study.measure, jobs, args.jobs)
        _check_scored(outcomes)
        report = study.report(outcomes)
        notes = '\n'.join(textwrap.fill(note, NOTE_COLUMNS) for note in report.notes)
        print('', *(f'{table.text()}\n' for table in report.tables), f'{notes}\n', sep='\n')
        if args.output:
            prefix = re.sub(r'\W+', '-', f'{args.study} {group}'.lower())
            with naming(args.output):
                write_results(study, jobs, outcomes, args.output / prefix)
            print(f'Wrote {printable(str(args.output / prefix))}-*.csv and .png', file=sys.stderr)
    return 0


def _study(args: argparse.Namespace) -> Study:
    if args.study == 'compare':
        return compare_study.study(_usable(args.method, METHODS, partial(Monitor, TRIAL_RATE_HZ)))
    if args.study == 'beats':
        return beats_study.study(_usable(args.method, DETECTORS,
                                   partial(new_detector, sample_rate_hz=TRIAL_RATE_HZ)))
    return PAPERS[args.study].STUDY


def _usable(asked: Sequence[str] | None, known: Iterable[str],
            make: Callable[[str], object]) -> list[str]:
    """The names that were asked for, or else all those whose packages are installed."""
    usable = []
    for name in dict.fromkeys(asked or known):
        try:
            make(name)
            usable.append(name)
        except InputError as error:
            if asked:
                raise
            print(f'Leaving out {name}: {error}', file=sys.stderr)
    return usable


def _jobs(args: argparse.Namespace) -> list[Job]:
    speeds = args.speed * len(args.paths) if len(args.speed) == 1 else args.speed
    if len(speeds) != len(args.paths):
        raise InputError('--speed needs one number, or one for each PATH')
    if not all(MIN_SPEED <= speed <= MAX_SPEED for speed in speeds):
        raise InputError(f'--speed must be from {MIN_SPEED:g} to {MAX_SPEED:g}')
    jobs = [Job(entry, speed) for path, speed in zip(args.paths, speeds, strict=True)
            for entry in _entries(path, args)]
    names = [job.entry.name for job in jobs]
    for name in args.records or ():
        if name not in names:
            raise unknown_name('record', name, names)
    return [job for job in jobs if job.entry.name in (args.records or names)]


def _entries(path: Path, args: argparse.Namespace) -> list[Entry]:
    if args.breaths or args.beats or args.respiration is not None:
        if len(args.paths) > 1 and (args.breaths or args.beats):
            raise InputError('--breaths and --beats describe one recording, so give one PATH')
        own = OwnRecording(path, args.sample_rate, args.channel, args.respiration, args.breaths,
                           args.beats)
        return [Entry(OWN_DATASET, path.stem, own.read)]
    hint = 'For your own recording, give its reference with --breaths, --respiration or --beats'
    if args.channel is not None or args.sample_rate is not None:
        raise InputError(f'--channel and --sample-rate do not apply to a dataset. {hint}')
    with naming(path):
        if not path.exists():
            raise InputError('no such file or folder')
        entries = find_entries(path)
        if not entries:
            raise InputError(f'found no record of {", ".join(each.title for each in DATASETS)}. '
                             f'{hint}')
    return entries


def _heading(jobs: Sequence[Job]) -> str:
    """Which records these are, and how many of each dataset's."""
    sizes = {dataset.title: f' of {dataset.record_count}' for dataset in DATASETS}
    counts = Counter((job.entry.dataset, job.speed) for job in jobs)
    return '; '.join(f'{dataset}: {count}{sizes.get(dataset, "")} '
                     + ('records' if dataset in sizes or count > 1 else 'record')
                     + (f' at {speed:g} times the speed' if speed != 1 else '')
                     for (dataset, speed), count in counts.items())


def _check_scored(outcomes: Sequence[Outcome]) -> None:
    if not any(outcome.beats or any(len(rates.end_s) for rates in outcome.rates.values())
               for outcome in outcomes):
        raise InputError('no window has a reference rate: the recording is too short for this '
                         'study, or its reference has too few breaths')
