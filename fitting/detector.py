"""Fits the detector's two networks, on MIT-BIH and simulated ECG under recorded noise."""
from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from edr_ros.beats.adaptive.adaptive_detector import OUTPUTS, WEIGHTS
from edr_ros.beats.adaptive.candidates import FEATURES as SHAPE_FEATURES
from edr_ros.beats.adaptive.candidates import CandidateFinder, Candidates
from edr_ros.beats.adaptive.context import FEATURES as CONTEXT_FEATURES
from edr_ros.beats.adaptive.context import Context
from edr_ros.beats.adaptive.wave import DELAY_S, WAVE_RATE_HZ, WaveMaker
from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.samples import BoolArray, FloatArray
from fitting import heart
from fitting.augmentation import augmented, beatless
from fitting.example import Example, log_uniform
from fitting.training import fitted

EXAMPLE_S = 60.0
EXAMPLES = 13000
FASTEST_BEATS_PER_MINUTE = 240.0
MATCH_S = 0.11  # a candidate this near a labelled beat may stand for it


def train_detector(recorded: list[Example], noises: FloatArray, size: float) -> None:
    """Write shape.npz and context.npz. Every third subject is left out, to be scored on."""
    unseen = sorted({example.subject for example in recorded})[::3]
    recorded = [example for example in recorded if example.subject not in unseen]
    scans = [_scan(example) for example in _examples(recorded, noises, size)]
    shape = fitted(np.concatenate([found.features for found, _ in scans], dtype=np.float32),
                   np.concatenate([labels for _, labels in scans]), (96, 32), epochs=10)
    shape.save(WEIGHTS / 'shape.npz', SHAPE_FEATURES, OUTPUTS)
    rows, verdicts = [], []
    for found, labels in scans:
        places, features = Context().push(found, shape.logits(found.features)[:, 0],
                                          round(EXAMPLE_S * WAVE_RATE_HZ))
        rows.append(features.astype(np.float32))
        verdicts.append(labels[found.places.searchsorted(places)])
    context = fitted(np.concatenate(rows), np.concatenate(verdicts), (64, 32), epochs=12)
    context.save(WEIGHTS / 'context.npz', CONTEXT_FEATURES, OUTPUTS)


def _examples(recorded: list[Example], noises: FloatArray, size: float) -> Iterator[Example]:
    random = np.random.default_rng(1)
    for _ in range(round(size * EXAMPLES)):
        kind = random.random()
        if kind < 0.05:
            yield beatless(random, noises, EXAMPLE_S)
            continue
        if kind < 0.07:
            example = heart.fibrillation(random, EXAMPLE_S)
        elif kind < 0.4:
            example = heart.simulated(random, EXAMPLE_S)
        else:
            example = recorded[random.integers(len(recorded))]
            speed = log_uniform(random, 0.8, 1.25) if kind < 0.8 else random.uniform(0.6, 2.2)
            speed = min(speed, example.fastest_speed(FASTEST_BEATS_PER_MINUTE))
            example = example.excerpt(random, EXAMPLE_S, speed)
        example = augmented(random, example, noises, motion_share=0.7, loudest=0.8)
        yield _interrupted(random, example) if random.random() < 0.1 else example


def _interrupted(random: np.random.Generator, example: Example) -> Example:
    """The example with a stretch that is flat, or of another gain."""
    assert example.beats_s is not None
    start_s = random.uniform(0, EXAMPLE_S - 10)
    end_s = start_s + random.uniform(2, 20)
    span = slice(round(start_s * example.sample_rate_hz), round(end_s * example.sample_rate_hz))
    ecg, beats_s = example.ecg.copy(), example.beats_s
    if random.random() < 0.5:
        ecg[span] *= log_uniform(random, 0.1, 10)
    else:
        noise = np.nanstd(ecg) * random.choice([0, 0.01, 0.05])
        ecg[span] = np.nanmedian(ecg) + random.normal(0, noise, len(ecg[span]))
        beats_s = beats_s[(beats_s < start_s) | (beats_s > end_s)]
    return replace(example, ecg=ecg, beats_s=beats_s)


def _scan(example: Example) -> tuple[Candidates, BoolArray]:
    """The example's candidates, and which of them is the best for a labelled beat."""
    assert example.beats_s is not None
    found = CandidateFinder().push(WaveMaker(example.sample_rate_hz).push(bridged(example.ecg)))
    labels = np.zeros(len(found.places), bool)
    beats_s = example.beats_s[(example.beats_s > 0) & (example.beats_s < example.duration_s)]
    if len(labels) and len(beats_s):
        distances_s = np.abs(found.places / WAVE_RATE_HZ - DELAY_S - beats_s[:, None])
        merit = np.where(distances_s < MATCH_S, found.log_sizes - distances_s / 0.05, -np.inf)
        labels[merit.argmax(axis=1)[np.isfinite(merit.max(axis=1))]] = True
    return found, labels
