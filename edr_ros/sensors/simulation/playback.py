"""Turns a scenario into the events that its patches and responders would send."""
from __future__ import annotations

import heapq
import zlib
from collections.abc import Iterator

import numpy as np

from edr_ros.monitor.chunk import CHUNK_S, EcgChunk
from edr_ros.sensors.simulation.accelerometer import acceleration_of
from edr_ros.sensors.simulation.ecg_generator import simulate
from edr_ros.sensors.simulation.scenario import Scenario, Subject
from edr_ros.triage.observation import Observation

SPEEDS = (0.01, 500.0)  # the slowest and the fastest speed of playback


def due_s(event: EcgChunk | Observation) -> float:
    """When an event can be sent: a chunk once its last sample is taken."""
    return event.end_s if isinstance(event, EcgChunk) else event.time_s


def play(scenario: Scenario, chunk_s: float = CHUNK_S) -> Iterator[EcgChunk | Observation]:
    """Every chunk and observation, in the order in which they are due."""
    observations: list[EcgChunk | Observation] = sorted(scenario.observations, key=due_s)
    patches = [_chunks(subject, scenario, chunk_s) for subject in scenario.subjects]
    return iter(heapq.merge(observations, *patches, key=due_s))


def _chunks(subject: Subject, scenario: Scenario, chunk_s: float) -> Iterator[EcgChunk]:
    # Seeded by id, so that adding a casualty to a scenario does not change the others.
    seed = [scenario.seed, zlib.crc32(subject.casualty_id.encode())]
    random, shaking = np.random.default_rng(seed), np.random.default_rng([*seed, 1])
    rate_hz = float(np.float32(subject.sample_rate_hz))
    size = max(1, round(chunk_s * rate_hz))
    total = round((scenario.duration_s - subject.start_s) * rate_hz)
    first = 0
    for block in simulate(subject, random):
        if first >= total:
            return
        body, millivolts = block.body, block.millivolts[:total - first].astype(np.float32)
        moved = (acceleration_of(block, first / rate_hz, shaking),) if body.accelerometer else ()
        for start in range(0, 0 if body.radio_lost else len(millivolts), size):
            yield EcgChunk(subject.casualty_id, subject.start_s + (first + start) / rate_hz,
                           first + start, rate_hz, millivolts[start:start + size],
                           lead_off=body.lead_off,
                           acceleration=moved * (start + size >= len(millivolts)))
        first += len(millivolts)
