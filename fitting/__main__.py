"""Fit every network that the package ships.

Run from the top of the checkout: python -m fitting DATA. It overwrites the checkout's
weights. It is seeded, and reads only recordings whose licence allows it.
"""
from __future__ import annotations

import argparse
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import torch
from joblib import Parallel, delayed

from edr_ros.monitor.breathing.fusion.fusion_estimator import WEIGHTS as FUSION_FOLDER
from edr_ros.monitor.heart.rhythm import WEIGHTS as RHYTHM_FILE
from fitting import sources
from fitting.breathing.stages import BreathingFit
from fitting.detector import train_detector
from fitting.folds import FOLDS, folder_of
from fitting.rhythm import network, training_set
from fitting.rhythm.material import Material, gather
from fitting.training import joined

PARTS = ('detector', 'rhythm', 'breathing')  # each builds on those before it
SHARES = 2  # the rhythm's examples are made in this many parts, each with its own seed and process
RHYTHM_EXAMPLES, RHYTHM_STEPS = 126_000, 12_000


def main() -> None:
    """Fit the parts asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('data', type=Path, nargs='?', help='the folder of public recordings; '
                        'without it, only breathing can be fitted, on simulated ECG alone')
    parser.add_argument('--parts', nargs='+', choices=PARTS, default=PARTS)
    parser.add_argument('--folds', type=Path, metavar='FOLDER', help='also fit the rhythm and '
                        'breathing networks without each fold of subjects, and write them here')
    parser.add_argument('--size', type=float, default=1.0,
                        help='scales the examples and the steps')
    parser.add_argument('--resume', action='store_true',
                        help='fit the rhythm network on from the weights that it would overwrite')
    parser.add_argument('--output', type=Path, metavar='FOLDER', default=FUSION_FOLDER,
                        help="for the breathing networks, in place of the checkout's own")
    parser.add_argument('--work', type=Path, metavar='FOLDER', help='keep the steps of the '
                        'breathing fit here, and go on from those that are there')
    args = parser.parse_args()
    if args.data is None and (list(args.parts) != ['breathing'] or args.output == FUSION_FOLDER):
        parser.error('without recordings, give --parts breathing and --output')
    torch.set_num_threads(1)
    if 'detector' in args.parts:
        train_detector(sources.beat_labelled(args.data),
                       sources.noises(args.data, sources.UNSCORED_NOISE), args.size)
    folders = {fold: folder_of(args.folds, fold) for fold in range(FOLDS) if args.folds}
    if 'rhythm' in args.parts:
        _fit_rhythm(args.data, gather(args.data), {None: RHYTHM_FILE.parent, **folders},
                    args.size, args.resume)
    if 'breathing' in args.parts:
        args.output.mkdir(parents=True, exist_ok=True)
        _fit_breathing(args.data, {None: args.output, **folders}, args.size, args.work)


def _fit_rhythm(data: Path, material: list[Material], folders: dict[int | None, Path],
                size: float, resume: bool) -> None:
    added = sources.noises(data, sources.UNSCORED_NOISE)
    alone = sources.noises(data, sources.SCORED_NOISE)[:, :sources.SCORED_NOISE_FROM]
    count = round(size * RHYTHM_EXAMPLES / SHARES)
    prepared = joined(_in_parallel(
        training_set.prepare, ((material, added, alone, count, seed) for seed in range(SHARES))))
    _in_parallel(network.train_rhythm, (
        (prepared, fold, round(size * RHYTHM_STEPS), folder / RHYTHM_FILE.name, resume)
        for fold, folder in folders.items()))


def _fit_breathing(data: Path | None, folders: dict[int | None, Path], size: float,
                   work: Path | None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        work = work or Path(scratch)
        work.mkdir(parents=True, exist_ok=True)
        stages = BreathingFit(data, work, size)
        for fold, folder in folders.items():
            stages.write(fold, folder)


def _in_parallel(work: Callable[..., Any], calls: Iterable[tuple[Any, ...]]) -> list[Any]:
    """Run the calls in parallel, and return their results in order.

    Large arrays are shared, and each process has one thread.
    """
    return list(Parallel(SHARES)(delayed(_alone)(work, arguments) for arguments in calls))


def _alone(work: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    torch.set_num_threads(1)
    return work(*arguments)


if __name__ == '__main__':
    main()
