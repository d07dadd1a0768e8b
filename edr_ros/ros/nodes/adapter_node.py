"""`adapter_node`: another driver's messages in, `Ecg` and `Acceleration` out."""
from __future__ import annotations

import importlib
import re
import time
from typing import Any

from rclpy.exceptions import NameValidationException
from rclpy.subscription import Subscription
from rclpy.validate_topic_name import validate_topic_name
from sensor_msgs.msg import Imu

from edr_ros.dsp.samples import MAX_SAMPLE_RATE_HZ, checked_sample_rate
from edr_ros.errors import InputError
from edr_ros.monitor.chunk import CHUNK_S
from edr_ros.monitor.motion.state import AXES
from edr_ros.ros import diagnostics, topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.diagnostics import Diagnostics, Health, RecentIncrease
from edr_ros.ros.parameters import Parameter, about_parameter
from edr_ros.ros.runner import run
from edr_ros.ros.signal_sender import SignalSender
from edr_ros.sensors.adapters.counter import SampleCounter
from edr_ros.sensors.adapters.field_path import FieldPath
from edr_ros.sensors.adapters.imu import ImuAligner
from edr_ros.sensors.adapters.presets import PRESETS, Preset
from edr_ros.support.text import MAX_ID_LENGTH
from edr_ros.wire.stamps import seconds_from

PARAMETERS = (
    Parameter('casualty_id', '', 'Whose ECG this is. It is required.'),
    Parameter('topic', 'driver/ecg', "The driver's topic."),
    Parameter('preset', '', 'A known driver, which fills in the next five where they are empty or '
              '0.', choices=('', *PRESETS)),
    Parameter('type', '', "The driver's message type. Empty means to find it from the topic."),
    Parameter('field', '', 'Where the samples are, such as data, vector.x or leads[0].ecg.'),
    Parameter('sample_rate_hz', 0.0, "The driver's sample rate. It is never guessed.",
              (0, MAX_SAMPLE_RATE_HZ)),
    Parameter('sample_rate_field', '', 'Where the message tells its rate, if sample_rate_hz is '
              '0.'),
    Parameter('scale', 0.0, "Millivolts for each of the driver's units. 0 means the preset's, "
              'or 1.', (-1e9, 1e9)),
    Parameter('reliable', False, 'Subscribe reliably. Best-effort drivers are then not heard.'),
    Parameter('chunk_s', CHUNK_S, 'Time between the messages that are published.', (0.01, 10)),
    Parameter('imu_topic', '', "The sensor_msgs/Imu of the same patch's accelerometer, if any."),
    Parameter('upright_axis', '', "That accelerometer's axis from head to foot, if it is known.",
              choices=('', *AXES)),
    diagnostics.PERIOD,
)
DISCOVERY_PERIOD_S = 0.2
SILENT_S = 10.0
_TYPE = re.compile(r'([a-z][a-z0-9_]*)/(?:msg/)?([A-Z][A-Za-z0-9]*)')


class AdapterNode(BaseNode):
    """Converts one driver's topic for one casualty."""

    def __init__(self) -> None:
        super().__init__('adapter_node', PARAMETERS)
        params, preset = self.params, PRESETS.get(self.params.preset, Preset())
        if not 0 < len(params.casualty_id) <= MAX_ID_LENGTH:
            raise InputError(f'parameter casualty_id needs from 1 to {MAX_ID_LENGTH} characters')
        if not (params.field or preset.field):
            raise InputError(f'set parameter field, or preset to one of: {", ".join(PRESETS)}')
        with about_parameter('field'):
            self._field = FieldPath(params.field or preset.field)
        self._scale = params.scale or preset.scale
        self._rate = self._rate_source(preset)
        self._topic = self._topic_in('topic')
        self._counter: SampleCounter | None = None
        self._subscription: Subscription | None = None
        self._heard_s = self.now_s()
        self._recent_refusals = RecentIncrease()
        self._signals = SignalSender(self)
        self._imu, self._imu_heard_s = ImuAligner(params.upright_axis), self._heard_s
        if params.imu_topic:
            self.create_subscription(Imu, self._topic_in('imu_topic'), self._buffer_imu,
                                     topics.best_effort())
        if params.type or preset.type:
            self._subscribe(params.type or preset.type)
        else:
            self.every(DISCOVERY_PERIOD_S, self._discover)
        self.every(params.chunk_s, self._publish)
        self._diagnostics = Diagnostics(self, self._health)

    def _rate_source(self, preset: Preset) -> float | FieldPath:
        params = self.params
        preset_hz = 0.0 if params.sample_rate_field else preset.sample_rate_hz
        if rate_hz := params.sample_rate_hz or preset_hz:
            with about_parameter('sample_rate_hz'):
                return checked_sample_rate(rate_hz)
        if not (params.sample_rate_field or preset.sample_rate_field):
            raise InputError('parameter sample_rate_hz is required: a wrong guess would scale '
                             'every breathing rate')
        with about_parameter('sample_rate_field'):
            return FieldPath(params.sample_rate_field or preset.sample_rate_field)

    def _topic_in(self, parameter: str) -> str:
        name = getattr(self.params, parameter)
        try:
            validate_topic_name(name)
        except NameValidationException:
            raise InputError(f'parameter {parameter}: {name!r} is no topic name') from None
        topic = str(self.resolve_topic_name(name))
        if topic in map(self.resolve_topic_name, topics.SIGNALS):
            raise InputError(f'parameter {parameter}: {topic} is where the adapter publishes. '
                             "Remap the driver's topic to another name")
        return topic

    def _discover(self) -> None:
        if self._subscription is not None:
            return
        if found := self.get_publishers_info_by_topic(self._topic):
            self._subscribe(found[0].topic_type)

    def _subscribe(self, type_name: str) -> None:
        with about_parameter('type'):
            message_type = _message_type(type_name)
        with about_parameter('field'):
            self._field.check(message_type())
        qos = topics.reliable() if self.params.reliable else topics.best_effort()
        self._subscription = self.create_subscription(message_type, self._topic, self._buffer, qos)
        self.get_logger().info(f'adapting {self._topic} ({type_name})')

    def _buffer(self, message: Any) -> None:
        try:
            millivolts = self._field.numbers(message) * self._scale
            rate_hz = self._rate_of(message)
        except InputError as error:
            self.refuse('ECG', self.params.casualty_id, error)
            return
        if self.take_rewind() or not self._counter or self._counter.sample_rate_hz != rate_hz:
            self._counter = SampleCounter(self.params.casualty_id, rate_hz)
        self._heard_s = self.now_s()
        self._counter.add(millivolts, self._heard_s)

    def _buffer_imu(self, message: Imu) -> None:
        if message.linear_acceleration_covariance[0] != -1:
            # -1 means that the message has no acceleration.
            vector, self._imu_heard_s = message.linear_acceleration, self.now_s()
            self._imu.add(seconds_from(message.header.stamp), self._imu_heard_s,
                          vector.x, vector.y, vector.z)

    def _rate_of(self, message: Any) -> float:
        if not isinstance(self._rate, FieldPath):
            return self._rate
        told = self._rate.numbers(message)
        if len(told) != 1 or not told[0]:
            raise InputError('the message does not tell its rate: set parameter sample_rate_hz')
        return checked_sample_rate(told[0])

    def _publish(self) -> None:
        for chunk in self._counter.take(self.now_s()) if self._counter else ():
            self._signals.send(self._imu.attached_to(chunk))

    def _health(self) -> Health:
        counter = self._counter
        observed_hz = counter and counter.observed_rate_hz
        health = Health(f'driver of {self.params.casualty_id}', {
            'Topic': self._topic, 'Messages refused': self.refused,
            'Sample rate (Hz)': counter.sample_rate_hz if counter else 'unknown',
            'Observed rate (Hz)': observed_hz or 'unknown',
            'ECG lost (s)': counter.lost_s if counter else 0.0,
        }, hardware_id=self.params.casualty_id)
        if self._subscription:
            health.errors += topics.mismatches(self, self._subscription,
                                               'Set the parameter reliable to false.')
        if self._recent_refusals.rose(self.refused, time.monotonic()):
            health.errors.append('messages are being refused: see the log')
        elif self.now_s() - self._heard_s > SILENT_S:
            health.errors.append(f'no ECG is arriving on {self._topic}')
        if self.params.imu_topic and self.now_s() - self._imu_heard_s > SILENT_S:
            health.warnings.append(f'no acceleration is arriving on {self.params.imu_topic}')
        if counter and counter.rate_disagrees:
            health.warnings.append(
                f'samples arrive at about {observed_hz:.0f} Hz, but the sample rate is set to '
                f'{counter.sample_rate_hz:g} Hz. Breathing and heart rates are wrong by that '
                'factor: check sample_rate_hz, and whether messages are being lost')
        return health


def _message_type(name: str) -> Any:
    match = _TYPE.fullmatch(name)
    if not match:
        raise InputError(f'{name!r} is not a message type like std_msgs/msg/Float32')
    try:
        return getattr(importlib.import_module(f'{match[1]}.msg'), match[2])
    except (ImportError, AttributeError):
        raise InputError(f'{name} is not installed: build and source its package') from None


def main() -> int:
    """Run the node."""
    return run(AdapterNode)
