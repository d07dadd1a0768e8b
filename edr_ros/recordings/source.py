"""The one way in for `edr analyze`, `edr convert` and `player_node`: any file, as events."""
from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from edr_ros.errors import InputError
from edr_ros.monitor.chunk import CHUNK_S, cut
from edr_ros.recordings.bags.bag_reader import Bag
from edr_ros.recordings.bags.paths import is_bag
from edr_ros.recordings.bags.typestore import Event
from edr_ros.recordings.contents import LeftOut
from edr_ros.recordings.formats import open_recording
from edr_ros.recordings.opening import AnyPath, naming
from edr_ros.sensors import simulation
from edr_ros.support.text import MAX_ID_LENGTH

_SCENARIO_SUFFIXES = ('.yaml', '.yml')


@dataclass(frozen=True)
class EventSource:
    """ECG and observations in time order from 0 s. Each call of `events` starts afresh."""

    events: Callable[[], Iterator[Event]]
    duration_s: float | None  # for showing progress: for text it is an estimate
    notes: tuple[str, ...] = ()  # choices and doubts that the user should be told of
    origin: str = ''  # which channel and sample rate are used, and why
    # Complete only once the events have been read.
    left_out: LeftOut = field(default_factory=LeftOut)
    # A recording's rate and channel had to be chosen, so they may be wrong.
    is_recording: bool = False


def open_source(path: AnyPath, *, sample_rate_hz: float | None = None,
                channel: str | int | None = None, casualty_id: str | None = None,
                chunk_s: float = CHUNK_S) -> EventSource:
    """Open a recording, a bag or a scenario. Raises InputError.

    A bag and a scenario carry their own rates and ids, and a bag its own chunks.
    """
    if not 0 < chunk_s < math.inf:
        raise InputError(f'chunk_s must be above 0, not {chunk_s:g}')
    path = Path(path)
    options = {'--sample-rate': sample_rate_hz, '--channel': channel, '--casualty-id': casualty_id}
    with naming(path):
        found_bag = is_bag(path)
    if found_bag:
        _refuse_options(path, 'bag', options)
        bag = Bag(path)
        return EventSource(bag.events, bag.duration_s, bag.notes,
                           "the bag's Ecg messages, at the sample rates that they state")
    if is_scenario(path):
        _refuse_options(path, 'scenario', options)
        scenario = simulation.load_scenario(path)
        return EventSource(lambda: simulation.play(scenario, chunk_s), scenario.duration_s, (),
                           'simulated ECG, at the sample rates of the scenario')

    if casualty_id is not None and not 0 < len(casualty_id) <= MAX_ID_LENGTH:
        raise InputError(f'--casualty-id must have from 1 to {MAX_ID_LENGTH} characters')
    recording = open_recording(path, sample_rate_hz=sample_rate_hz, channel=channel)
    # A name that is not valid UTF-8 could not travel in a message.
    name = (casualty_id or recording.name[:MAX_ID_LENGTH]).encode(errors='replace').decode()
    return EventSource(lambda: cut(name, recording.sample_rate_hz, recording.blocks(), chunk_s),
                       recording.duration_s, recording.notes, recording.origin, recording.left_out,
                       is_recording=True)


def is_scenario(path: AnyPath) -> bool:
    """Whether a file of this name is played by the simulator."""
    return Path(path).suffix.lower() in _SCENARIO_SUFFIXES


def _refuse_options(path: Path, kind: str, options: Mapping[str, object]) -> None:
    for flag, value in options.items():
        if value is not None:
            raise InputError(f'{path}: {flag} is for a recording, and this is a {kind}')
