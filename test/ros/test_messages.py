"""The messages agree with the core, and carry everything through serialisation."""
import dataclasses
import math

import numpy as np
from rclpy.serialization import deserialize_message, serialize_message

from edr_ros import Reading, Status, msg
from edr_ros.monitor.vitals import Vitals
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Colour, Findings, Mental, Observation, Position
from edr_ros.triage.protocol import BY_AGE, Protocol
from edr_ros.wire.ecg import chunk_from, fill_breathing_rate, vitals_from
from edr_ros.wire.packed import chunk_in
from edr_ros.wire.triage import fill_observation, fill_triage, observation_from, state_from


def through_dds(message):
    return deserialize_message(serialize_message(message), type(message))


def any_ecg(random):
    def text():
        return ''.join(random.choice(list('aZ7 é心'), random.integers(9)))

    count = random.integers(6)
    message = msg.Ecg(
        casualty_id=text(), patch_id=text(), first_sample=int(random.integers(2 ** 62)),
        sample_rate_hz=random.uniform(1, 3000), millivolts=random.normal(size=count).tolist(),
        ppg=random.normal(size=count * random.integers(2)).tolist(),
        lead_off=bool(random.integers(2)))
    message.header.frame_id = text()
    message.header.stamp.sec = int(random.integers(-2 ** 31, 2 ** 31))
    message.header.stamp.nanosec = int(random.integers(10 ** 9))
    return message


def test_an_ecg_read_from_its_bytes_equals_the_one_that_rclpy_builds():
    random = np.random.default_rng(0)
    for _ in range(300):
        message = any_ecg(random)
        np.testing.assert_equal(dataclasses.asdict(chunk_in(serialize_message(message))),
                                dataclasses.asdict(chunk_from(through_dds(message))))


def test_bytes_that_are_cut_short_or_in_another_encoding_are_left_to_rclpy():
    random = np.random.default_rng(1)
    for _ in range(20):
        message = any_ecg(random)
        message.lead_off = True
        data = serialize_message(message)
        whole = next(end for end in range(len(data) + 1) if chunk_in(data[:end]))
        assert whole > len(data) - 8  # the rest is padding
        assert chunk_in(data[:whole]).lead_off
        assert chunk_in(b'\0\0' + data[2:]) is None


def test_constants_match_the_enums():
    for message_type, prefix, members in (
            (msg.BreathingRate, 'STATUS_', Status), (msg.Triage, '', Colour),
            (msg.Triage, 'PROTOCOL_', BY_AGE), (msg.Observation, 'MENTAL_', Mental)):
        assert [getattr(message_type, prefix + each.name) for each in members] == list(members)


def test_a_blank_observation_checks_nothing():
    assert observation_from(msg.Observation(casualty_id='a')) == Observation('a')


def test_observation():
    observation = Observation(
        'é', 12.5, Findings(True, False, None, True, False, True, Mental.RESPONDS, 2.1, 31),
        Position(1, 2, 3, 'odom'), Colour.RED, True, True, 'medic', 'note', 'id')
    message = through_dds(fill_observation(msg.Observation(), observation))
    assert observation_from(message) == observation


def test_breathing_rate():
    vitals = Vitals('a', 12.5, Reading(10, Status.OK, 24.5, 60, 0.75, (24.5, 35.5), 25),
                    'method', 'patch', 'source')
    assert vitals_from(through_dds(fill_breathing_rate(msg.BreathingRate(), vitals))) == vitals
    assert vitals_from(msg.BreathingRate(status=200)).reading.status is Status.ERROR


def test_triage():
    state = CasualtyState(
        'a', Assessment(Colour.RED, True, True, 'why', ('pulse',), Protocol.JUMPSTART), 3.5,
        Reading(0, Status.OK, 24.5, 60, 0.75), 4.5, True, Position(1, 2), True, ('1', '2'),
        Findings(pulse=False, child=True), Colour.RED)
    assert state_from(through_dds(fill_triage(msg.Triage(), state, 5))) == state


def test_a_side_field_does_not_cost_a_grave_finding():
    observation = observation_from(msg.Observation(
        casualty_id='a', breathing=msg.Observation.NO, breaths_per_minute=math.nan,
        note='x' * 9000))
    assert observation.findings == Findings(breathing=False)
    assert observation.note.endswith('[cut short]')
