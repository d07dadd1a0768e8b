"""Fit every network that the package ships.

Run from the top of the checkout: python -m fitting DATA. It overwrites the checkout's
weights. It is seeded, and reads only recordings whose licence allows it.
"""
from __future__ import annotations

import argparse
import pickle
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import torch
from joblib import Parallel, delayed

from edr_ros.dsp.network import Network
from edr_ros.monitor.breathing.fusion.fusion_estimator import WEIGHTS as FUSION_FOLDER
from edr_ros.monitor.heart.rhythm import WEIGHTS as RHYTHM_FILE
from fitting import breathing, breathing_examples, sources
from fitting.detector import train_detector
from fitting.folds import FOLDS, folder_of
from fitting.rhythm import network, training_set
from fitting.rhythm.material import Material, gather
from fitting.training import joined

PARTS = ('detector', 'rhythm', 'breathing')  # each builds on those before it
SHARES = 2  # the examples are made in this many parts, each with its own seed and process
RHYTHM_EXAMPLES, RHYTHM_STEPS = 126_000, 12_000
BREATHING_EXAMPLES = 9000
BREATHING_SHARES = 12  # these parts are kept on disk, since together they take about 8 GB


def main() -> None:
    """Fit the parts asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('data', type=Path, help='the folder of public recordings')
    parser.add_argument('--parts', nargs='+', choices=PARTS, default=PARTS)
    parser.add_argument('--folds', type=Path, metavar='FOLDER', help='also fit the rhythm and '
                        'breathing networks without each fold of subjects, and write them here')
    parser.add_argument('--size', type=float, default=1.0,
                        help='scales the examples and the steps')
    parser.add_argument('--resume', action='store_true',
                        help='fit the rhythm network on from the weights that it would overwrite')
    args = parser.parse_args()
    torch.set_num_threads(1)
    if 'detector' in args.parts:
        train_detector(sources.beat_labelled(args.data),
                       sources.noises(args.data, sources.UNSCORED_NOISE), args.size)
    material = gather(args.data) if {'rhythm', 'breathing'} & {*args.parts} else []
    folders = {fold: folder_of(args.folds, fold) for fold in range(FOLDS) if args.folds}
    if 'rhythm' in args.parts:
        _fit_rhythm(args.data, material, {None: RHYTHM_FILE.parent, **folders}, args.size,
                    args.resume)
    if 'breathing' in args.parts:
        _fit_breathing(args.data, material, {None: FUSION_FOLDER, **folders}, args.size)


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


def _fit_breathing(data: Path, material: list[Material], folders: dict[int | None, Path],
                   size: float) -> None:
    sets, recorded = sources.breath_labelled(data), sources.noises(data, sources.UNSCORED_NOISE)
    noises = [sources.with_strap_noise(recorded, fold.motion) for fold in material]
    count = round(size * BREATHING_EXAMPLES / BREATHING_SHARES)
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, str(seed)) for seed in range(BREATHING_SHARES)]
        rows = joined(_in_parallel(_frame_rows, (
            (file, sets, noises, count, seed) for seed, file in enumerate(files))))
        everyone, *others = _in_parallel(breathing.fit_frames,
                                         ((rows, fold) for fold in (None, *range(FOLDS))))
        rows = joined(_in_parallel(_verdict_rows, ((file, others) for file in files)))
    verdicts = _in_parallel(breathing.fit_verdict, ((rows, fold) for fold in folders))
    for (fold, folder), verdict in zip(folders.items(), verdicts, strict=True):
        breathing.save(everyone if fold is None else others[fold], verdict, folder)


def _frame_rows(file: Path, *arguments: Any) -> breathing.TrainingRows:
    """Make one part of the examples, pickle their series into the file, and return frame rows."""
    examples = list(map(breathing.series_of, breathing_examples.examples(*arguments)))
    file.write_bytes(pickle.dumps(examples))
    return breathing.frame_rows(examples)


def _verdict_rows(file: Path, networks: list[Network]) -> breathing.TrainingRows:
    return breathing.verdict_rows(pickle.loads(file.read_bytes()), networks)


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
