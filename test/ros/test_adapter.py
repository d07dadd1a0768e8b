import numpy as np
import pytest
from geometry_msgs.msg import Vector3, Vector3Stamped
from rcl_interfaces.msg import Parameter, ParameterEvent, ParameterValue
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float32, Float32MultiArray, MultiArrayLayout

from edr_ros import InputError
from edr_ros.msg import Ecg
from edr_ros.ros import topics
from edr_ros.sensors.adapters.field_path import FieldPath
from edr_ros.sensors.adapters.presets import PRESETS
from edr_ros.wire.stamps import fill_stamp

SAMPLES = [float(value) for value in range(1, 61)]


def nested(values):
    """A stock message shaped like ROS4Healthcare's: samples and rate inside a list of messages."""
    return ParameterEvent(new_parameters=[Parameter(value=ParameterValue(
        double_array_value=values, integer_value=200))])


@pytest.mark.parametrize(('parameters', 'messages', 'rate_hz', 'scale'), [
    ({'preset': 'float32_multi_array', 'sample_rate_hz': 250},
     [Float32MultiArray(data=SAMPLES[:25]), Float32MultiArray(data=SAMPLES[25:])], 250, 1),
    ({'preset': 'float32', 'sample_rate_hz': 100, 'scale': -2},
     [Float32(data=value) for value in SAMPLES], 100, -2),
    ({'preset': 'polar_h10'}, [Vector3Stamped(vector=Vector3(x=value)) for value in SAMPLES],
     130, 1),
    ({'field': 'new_parameters[0].value.double_array_value',
      'sample_rate_field': 'new_parameters[0].value.integer_value'},
     [ParameterEvent(), nested(SAMPLES)], 200, 1),
])
def test_a_driver_is_converted(ros, parameters, messages, rate_hz, scale):
    chunks = ros.listen(Ecg, 'ecg')
    ros.start('adapter_node', casualty_id='A 1', **parameters)
    driver = ros.publisher(type(messages[0]), 'driver/ecg', topics.best_effort())
    for message in messages:
        driver.publish(message)
    ros.wait_for(lambda: sum(len(chunk.millivolts) for chunk in chunks) == len(SAMPLES))
    assert np.concatenate([chunk.millivolts for chunk in chunks]) == pytest.approx(
        np.array(SAMPLES) * scale)
    assert chunks[-1].first_sample + len(chunks[-1].millivolts) == len(SAMPLES)
    assert {(chunk.casualty_id, chunk.sample_rate_hz) for chunk in chunks} == {('A 1', rate_hz)}


def test_a_wrong_sample_rate_is_warned_of(ros):
    adapter = ros.start('adapter_node', casualty_id='a', preset='float32_multi_array',
                        sample_rate_hz=250, use_sim_time=True)
    clock, driver = ros.publisher(Clock, '/clock'), ros.publisher(Float32MultiArray, 'driver/ecg')
    for step in range(1, 41):
        message = Clock()
        fill_stamp(message.clock, step / 2)
        clock.publish(message)
        ros.spin(0.02)
        driver.publish(Float32MultiArray(data=SAMPLES))
        ros.spin(0.02)
    assert ros.wait_for(lambda: 'but the sample rate is set to 250 Hz' in adapter.output())


def test_a_count_takes_the_first_of_several_channels():
    path = FieldPath('millivolts[:first_sample]')
    assert list(path.numbers(Ecg(millivolts=[1.0, 2.0, 3.0, 4.0], first_sample=2))) == [1, 2]
    assert list(path.numbers(Ecg(millivolts=[1.0, 2.0]))) == [1, 2]


@pytest.mark.parametrize(('path', 'words'), [
    ('data[', 'no field path'), ('__class__', 'no field path'), ('dta', "Did you mean 'data'"),
    ('layout', 'not numbers'), ('layout[0]', 'not a list'), ('data.x', 'not a field'),
    ('data[3]', 'too short'), ('data[:layout]', 'not a whole number')])
def test_a_bad_path_says_why(path, words):
    with pytest.raises(InputError, match=words):
        FieldPath(path).numbers(Float32MultiArray(layout=MultiArrayLayout(), data=[1.0]))


def test_every_preset_has_a_path():
    assert all(FieldPath(preset.field) for preset in PRESETS.values())
