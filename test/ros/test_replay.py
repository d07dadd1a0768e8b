"""The nodes under `use_sim_time`, fed as `ros2 bag play --clock` feeds them."""
import itertools

import pytest
from rosgraph_msgs.msg import Clock

from edr_ros import msg, pipeline
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.ros import topics
from edr_ros.sensors.simulation import Body, Change, Scenario, Subject, play
from edr_ros.sensors.simulation.playback import due_s
from edr_ros.triage.observation import Findings, Observation
from edr_ros.wire.ecg import fill_ecg
from edr_ros.wire.stamps import fill_stamp
from edr_ros.wire.triage import fill_observation

START_S = 1_700_000_000
CHILD = Subject('a', Body(18, 110), (Change(22, {'breaths_per_minute': 50.0}),))
SCENARIO = Scenario(70, (CHILD,),
                    (Observation('a', 0.1, Findings(child=True), observation_id='1'),))
EVENTS = list(play(SCENARIO))


class Player:
    def __init__(self, ros, journal):
        self.ros = ros
        self.readings = ros.listen(msg.BreathingRate, 'breathing_rate')
        self.states = ros.listen(msg.Triage, 'triage')
        ros.start('monitor_node', use_sim_time=True, reliable=True)
        ros.start('triage_node', use_sim_time=True, stale_after_s=7, repeat_period_s=0.2,
                  journal=str(journal))
        self._clock = ros.publisher(Clock, '/clock', topics.reliable(1), subscribers=2)
        self._ecg = ros.publisher(msg.Ecg, 'ecg')
        self._observations = ros.publisher(msg.Observation, 'observations')

    def set_clock(self, time_s):
        message = Clock()
        fill_stamp(message.clock, START_S + time_s)
        self._clock.publish(message)

    def play(self, speed, until_s=70):
        self.readings.clear()
        for event in itertools.takewhile(lambda each: due_s(each) <= until_s + 0.01, EVENTS):
            self.set_clock(due_s(event))
            if isinstance(event, EcgChunk):
                self._ecg.publish(fill_ecg(msg.Ecg(), event, START_S))
            else:
                self._observations.publish(fill_observation(msg.Observation(), event, START_S))
            self.ros.spin(0.2 / speed)
        self.ros.wait_for(lambda: len(self.readings) >= until_s // 5)
        return self.wait_for_state()

    def wait_for_state(self):
        self.ros.spin(0.5)
        count = len(self.states)
        self.ros.wait_for(lambda: len(self.states) > count)
        return self.states[-1]


def test_a_replay_gives_the_files_results_and_can_pause_and_loop(ros, tmp_path):
    rows = list(pipeline.analyze(EVENTS))
    player = Player(ros, tmp_path / 'live.db')
    state = player.play(speed=20)
    assert [each.breaths_per_minute for each in player.readings] == pytest.approx(
        [row.reading.breaths_per_minute for row in rows], nan_ok=True, abs=1e-4)
    assert (state.colour, state.reason) == (msg.Triage.RED, rows[-1].assessment.reason)

    ros.spin(7.5)  # paused for longer than stale_after_s
    assert not player.wait_for_state().stale
    player.set_clock(90)
    ros.wait_for(lambda: player.states[-1].stale)

    state = player.play(speed=20, until_s=20)
    assert (state.colour, state.protocol) == (msg.Triage.YELLOW, msg.Triage.PROTOCOL_JUMPSTART)
    assert state.breaths_per_minute == pytest.approx(18, abs=2)
    assert not (tmp_path / 'live.db').exists()
