"""A bag's messages and type hashes are those of the real, built messages."""
import json
import os
from pathlib import Path

import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message

from edr_ros import msg
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.streams.acceleration import PendingAcceleration
from edr_ros.recordings.bags.typestore import TOPICS, decode, encode, typestore
from edr_ros.triage.observation import Colour, Findings, Observation, Position
from edr_ros.wire.ecg import chunk_from, fill_ecg
from edr_ros.wire.triage import fill_observation, observation_from

pytest.importorskip('rosbags', reason='rosbags is optional: pip install rosbags')

CHUNK = EcgChunk('Zoë', 1.5, 2**40, 250.0, np.float32([1, np.nan, 3]), np.float32([4, 5, 6]), True,
                 'patch')
SEEN = Observation('Zoë', 2.5, Findings(walking=False, capillary_refill_s=2.5), Position(1.0, 2.0),
                   Colour.RED, note='leg')


@pytest.mark.parametrize(('event', 'kind', 'fill', 'read'), [
    (CHUNK, msg.Ecg, fill_ecg, chunk_from),
    (SEEN, msg.Observation, fill_observation, observation_from)])
def test_ros_and_the_bag_read_each_others_bytes(event, kind, fill, read):
    (type_name, data), = encode(event, 0.0)
    np.testing.assert_equal(vars(read(deserialize_message(data, kind))), vars(event))
    decoded = decode(serialize_message(fill(kind(), event)), type_name, PendingAcceleration(1))
    np.testing.assert_equal(vars(decoded), vars(event))


@pytest.mark.parametrize('type_name', TOPICS)
def test_the_type_hash_is_the_one_that_rosidl_generates(type_name):
    generated = [json.loads(path.read_text())['type_hashes']
                 for prefix in os.environ['AMENT_PREFIX_PATH'].split(os.pathsep)
                 for path in Path(prefix, 'share').glob(f'{type_name}.json')]
    if os.environ.get('ROS_DISTRO') == 'humble':  # it has no type hashes
        assert not generated
    else:
        ours = {'type_name': type_name, 'hash_string': typestore().hash_rihs01(type_name)}
        assert ours in generated[0]
