"""The decoders, against the vendors' examples, and the count that is made from their stamps."""
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edr_ros import InputError
from edr_ros.monitor.streams.patch import check_chunk
from edr_ros.sensors.bluetooth import movesense, polar
from edr_ros.sensors.bluetooth.allowlist import Allowlist
from edr_ros.sensors.bluetooth.make import Frame, Reply, Signal
from edr_ros.sensors.bluetooth.makes import MAKES, identify
from edr_ros.sensors.bluetooth.stream import SensorStream


def decoded(text, characteristic=polar.DATA):
    return polar.PolarH10().decode(characteristic, bytes.fromhex(text))


def test_polar_acceleration_as_in_figure_3_of_its_specification():
    frame = decoded('02 EA54A2428B455208 01 45FFE4FFB503 45FFE4FFB803')
    assert (frame.stamp_ns, frame.stamped) == (599618164814402794, 1)
    assert frame.values[0] == pytest.approx([-0.187, -0.028, 0.949])  # it misprints -184
    assert decoded('F0 02 02 00 00 01', polar.CONTROL) == Reply(Signal.ACCELERATION)


def test_polar_differences_and_factor_as_in_that_figure():
    make = polar.PolarH10()
    make.decode(polar.CONTROL, bytes.fromhex('F0 02 02 00 00 05 01 40DA7F39'))
    frame = make.decode(polar.DATA, bytes.fromhex(
        '02 646C76C43CC67F07 81 D0FF6501E40F 08 02 FC07FF 0C13F2'))
    assert frame.stamp_ns == 540368444604181604
    assert frame.values * 1000 / 0.000244 == pytest.approx(np.array(
        [[-48, 357, 4068], [-52, 364, 4067], [-40, 383, 4053]]))


def test_polar_values_as_its_sdk_reads_them():
    assert decoded('00 0094357700000000 00 0280FF 028000').values == pytest.approx(
        [-32.766, 32.77])
    assert decoded('02 6500000000000000 81 F1FF1400F003 06 01 7B0F08').values[1] == pytest.approx(
        [-0.02, 0.017, 1.008])


def test_movesense_frames_whole_and_in_two_parts():
    make = movesense.Movesense()
    assert make.start(Signal.ECG) == b'\x01\x64/Meas/ECG/250'
    frame = make.decode(movesense.DATA, struct.pack('<BBI16i', 2, 100, 1234, -1000, *[0] * 15))
    assert (frame.stamp_ns, frame.stamped) == (1_234_000_000, 0)
    assert frame.values[0] == pytest.approx(-0.38147)
    body = struct.pack('<I48f', 5, *[0, 0, 9.80665] * 16)
    assert make.decode(movesense.DATA, b'\x02\x65' + body[:150]) is None
    frame = make.decode(movesense.DATA, b'\x03\x65' + body[150:])
    assert frame.values == pytest.approx(np.tile([0, 0, 1], (16, 1)))


@settings(max_examples=200)
@given(st.sampled_from(MAKES), st.lists(st.tuples(
    st.sampled_from([b'', b'\x02\x64', b'\x02\x65', b'\0' * 10, b'\x02' + b'\0' * 8 + b'\x81']),
    st.binary(max_size=40)), max_size=8))
def test_any_bytes_are_read_or_refused(make, notifications):
    protocol, stream = make(), SensorStream(make, 'A', 'A')
    for head, rest in notifications:
        try:
            found = protocol.decode(make.notifying[-1], head + rest)
        except InputError:
            continue
        assert not isinstance(found, Frame) or len(found.values)
        for chunk in stream.add(found) if isinstance(found, Frame) else ():
            check_chunk(chunk)


def numbered_frames(make, size, rates_hz):
    """Frames whose samples hold their own numbers. There is a rate for each frame."""
    stamped, start_s = (size - 1 if make is polar.PolarH10 else 0), 100.0
    for number, rate_hz in enumerate(rates_hz):
        yield Frame(Signal.ECG, number * size + np.arange(size, dtype=float),
                    round((start_s + stamped / rate_hz) * 1000) * 10**6, stamped)
        start_s += size / rate_hz


@given(st.sampled_from([(polar.PolarH10, 73), (movesense.Movesense, 16)]), st.floats(0.95, 1.05),
       st.sets(st.integers(1, 99), max_size=25), st.sets(st.integers(0, 99), max_size=5))
def test_each_sample_gets_its_true_number_through_loss_and_repeats(sensor, error, lost, repeated):
    make, size = sensor
    stream, rate_hz = SensorStream(make, 'A', 'A'), error * make.rates_hz[Signal.ECG]
    chunks = [chunk for number, frame in enumerate(numbered_frames(make, size, [rate_hz] * 100))
              for _ in range((number not in lost) * (1 + (number in repeated)))
              for chunk in stream.add(frame)]
    assert chunks
    for chunk in chunks:
        assert chunk.first_sample == pytest.approx(chunk.millivolts[0], abs=3)
        assert chunk.sample_rate_hz == pytest.approx(rate_hz, rel=0.004)


def test_a_rate_that_drifts_with_the_temperature_is_followed():
    stream, rates_hz = SensorStream(polar.PolarH10, 'A', 'A'), np.linspace(130, 135, 2000)
    told_hz = [(stream.add(frame), stream.rate_hz)[1]
               for frame in numbered_frames(polar.PolarH10, 73, rates_hz)]
    assert told_hz[10:] == pytest.approx(rates_hz[10:], rel=0.011)
    assert len(set(told_hz)) < 7


def test_only_the_sensors_on_the_roll_are_anyones():
    roll = Allowlist(' a1b2=Zoë 7,, 0012 ,21*')
    assert [roll.casualty_id(each) for each in ('A1B2', '0012', '2103', '12', 'A1B23')] == [
        'Zoë 7', '0012', '2103', None, None]
    assert identify('Polar H10 a1b2') == (polar.PolarH10, 'A1B2')
    assert identify('Polar H9 A1B2') is None


@pytest.mark.parametrize(('text', 'words'), [
    ('', 'edr scan'), ('Polar H10 A1B2', 'leave out their makes'), ('A*=bed', 'cannot name'),
    ('A1=', 'from 1 to'), ('A1=x,a1=y', 'two casualties')])
def test_a_bad_roll_is_refused_with_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        Allowlist(text)
