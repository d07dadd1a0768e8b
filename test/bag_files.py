"""A few events, and bags of them as a recorder would write them."""
from dataclasses import replace

import numpy as np
import pytest
from recording_files import ECG, PPG, RATE_HZ
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from edr_ros.monitor.chunk import cut
from edr_ros.recordings import open_source
from edr_ros.recordings.bags.typestore import TOPICS, encode, typestore
from edr_ros.sensors.simulation.playback import due_s
from edr_ros.triage.observation import Colour, Findings, Mental, Observation, Position

START_S = 1_700_000_000
CHUNKS = list(cut('Zoë 1', RATE_HZ, [(ECG, PPG)]))
SEEN = Observation('Zoë 1', 2.5, Findings(walking=False, mental_status=Mental.OBEYS),
                   Position(1.0, 2.0), Colour.RED, note='leg')
EVENTS = sorted([*CHUNKS, SEEN], key=due_s)


def assert_holds(path, expected=EVENTS):
    found = list(open_source(path).events())
    assert [due_s(event) for event in found] == pytest.approx(list(map(due_s, expected)), abs=1e-5)
    for event, original in zip(found, expected, strict=True):
        np.testing.assert_equal(vars(replace(event, time_s=0)), vars(replace(original, time_s=0)))


def messages_of(events, namespace=''):
    """(topic, type, arrival, data) for each event."""
    for event in events:
        for type_name, data in encode(event, START_S):
            yield f'{namespace}/{TOPICS[type_name]}', type_name, due_s(event), data


def record(path, messages, storage='mcap', compression=CompressionMode.NONE, **definition):
    """A bag in the newest format, as a recorder would write these messages."""
    writer = Writer(path, version=9, storage_plugin=StoragePlugin[storage.upper()])
    writer.set_compression(compression, CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for topic, type_name, arrival_s, data in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, type_name,
                                                           typestore=typestore(), **definition)
            writer.write(connections[topic], START_S * 10**9 + round(arrival_s * 1e9), data)
    return path
