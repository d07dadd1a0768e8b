"""`bluetooth_node`: Polar H10 and Movesense sensors in, `Ecg` and `Acceleration` out."""
from __future__ import annotations

import time

from edr_ros.msg import BreathingRateDetail
from edr_ros.ros import diagnostics, topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.bluetooth_health import RadioHealth
from edr_ros.ros.details import open_below
from edr_ros.ros.diagnostics import Diagnostics
from edr_ros.ros.observation_echo import follow_echo
from edr_ros.ros.parameters import Parameter, about_parameter
from edr_ros.ros.runner import run
from edr_ros.ros.signal_sender import SignalSender
from edr_ros.ros.triage_listener import count_senders
from edr_ros.sensors.bluetooth.allowlist import Allowlist
from edr_ros.sensors.bluetooth.host import Host, checked_adapters
from edr_ros.sensors.bluetooth.radio import Radio
from edr_ros.wire.ecg import detailed_vitals_from

PARAMETERS = (
    Parameter('sensors', '', 'The serial numbers to connect to, with commas between. SERIAL=ID '
              'names the casualty, and * matches any characters. It is required.', listed=True),
    Parameter('adapters', '', 'The adapters to use, such as hci0, hci1. Empty means the first.',
              listed=True),
    Parameter('links', 5, 'How many sensors one adapter holds at a time.', (1, 64)),
    Parameter('turn_s', 30.0, 'The longest turn while others wait. A worrying casualty gets twice '
              'this, and a calm one leaves after two rates.', (5, 3600)),
    Parameter('low_battery_percent', 20, 'A battery at this or less is a warning.', (0, 100)),
    diagnostics.PERIOD,
)
TICK_S = 0.05
MAX_WAIT_S = 15.0  # ECG that has waited longer is dropped, as it would be mistaken for current


class BluetoothNode(BaseNode):
    """Publishes what the radio's thread has gathered."""

    def __init__(self) -> None:
        super().__init__('bluetooth_node', PARAMETERS)
        params = self.params
        with about_parameter('sensors'):
            allowlist = Allowlist(params.sensors)
        with about_parameter('adapters'):
            adapters = checked_adapters(params.adapters)
        self._signals = SignalSender(self)
        open_below(self, self.create_subscription, BreathingRateDetail, topics.ECG,
                   topics.READINGS, self._hear, qos=topics.best_effort(topics.SHALLOW))
        follow_echo(self, lambda observation: allowlist.allow(observation.patch), plain=False)
        self._radio = Radio(Host(), allowlist, adapters, params.links, params.turn_s)
        health = RadioHealth(self._radio, allowlist, params.low_battery_percent)
        self._diagnostics = Diagnostics(self, lambda: health.own(time.monotonic()),
                                        lambda: health.parts(time.monotonic()), tells_triage=True)
        self.every(TICK_S, self._publish)

    def needs_new_network(self) -> bool:
        """While it finds no post, which tells it of the sensors that responders give."""
        return not count_senders(self)

    def wind_down(self) -> None:
        """Stop the sensors' streams."""
        self._radio.close()

    def _hear(self, message: BreathingRateDetail) -> None:
        self._radio.hear(message.reading.patch_id, detailed_vitals_from(message).reading)

    def _publish(self) -> None:
        chunks = self._radio.chunks
        for _ in range(len(chunks)):
            arrived_s, chunk = chunks.popleft()
            if (waited_s := time.monotonic() - arrived_s) < MAX_WAIT_S:
                self._signals.send(chunk, max(-chunk.time_s, self.now_s() - waited_s))


def main() -> int:
    """Run the node."""
    return run(BluetoothNode)
