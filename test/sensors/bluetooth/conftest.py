"""The real radio and bleak's real BlueZ backend, among virtual sensors."""
import time
from collections import defaultdict

import pytest

from edr_ros import pipeline
from edr_ros.sensors.bluetooth.allowlist import Allowlist
from edr_ros.sensors.bluetooth.host import Host
from edr_ros.sensors.bluetooth.radio import Radio

PATIENCE_S = 60  # a bound on hanging; never a measure of speed


class Scene:
    def __init__(self, allowed='*', adapters=('',), links=5, turn_s=30):
        self.allowlist, self.chunks = Allowlist(allowed), defaultdict(list)
        self.radio = Radio(Host(), self.allowlist, adapters, links, turn_s)

    def wait_for(self, condition):
        deadline_s = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline_s, (self.radio.adapter_problems, self.radio.sensors)
            time.sleep(0.02)
            while self.radio.chunks:
                chunk = self.radio.chunks.popleft()[1]
                self.chunks[chunk.casualty_id].append(chunk)

    def wait_for_ecg(self, casualty_id, more_s=3):
        def total_s():
            return sum(each.end_s - each.time_s for each in self.chunks[casualty_id])
        enough_s = total_s() + more_s
        self.wait_for(lambda: total_s() >= enough_s)

    def gather(self, casualty_id, more_s):
        """The rows, once that much more ECG has come."""
        self.wait_for_ecg(casualty_id, more_s)
        return list(pipeline.analyze(self.chunks[casualty_id]))

    def problem(self, serial):
        self.wait_for(lambda: serial in self.radio.sensors and self.radio.sensors[serial].problem)
        return self.radio.sensors[serial].problem

    def close(self):
        self.radio.close()
        self.wait_for(lambda: not self.radio.is_running)


@pytest.fixture
def start(bluez):
    """Starts a radio, after adding these sensors to those in range."""
    scenes = []

    def started(sensors=(), *args, **options):
        bluez.sensors = [*bluez.sensors, *sensors]
        scenes.append(Scene(*args, **options))
        return scenes[-1]

    yield started
    for scene in scenes:
        scene.close()
