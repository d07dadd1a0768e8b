"""`recorder_node`: keeps `ros2 bag record` running, its bag on disk, and room for the journal."""
from __future__ import annotations

import array
import contextlib
import os
import secrets
import signal
import subprocess
import time
from pathlib import Path

from std_msgs.msg import UInt8MultiArray

from edr_ros.errors import InputError
from edr_ros.recordings.bags import paths
from edr_ros.ros import diagnostics, topics
from edr_ros.ros.bags import recorder_command
from edr_ros.ros.bags.recorder_disk import Syncer, spare_share, written
from edr_ros.ros.base import BaseNode
from edr_ros.ros.diagnostics import Diagnostics, Health, RecentIncrease
from edr_ros.ros.parameters import Parameter
from edr_ros.ros.processes import ending_with_parent
from edr_ros.ros.runner import run
from edr_ros.ros.triage_listener import count_senders
from edr_ros.support.text import printable

PARAMETERS = (
    Parameter('folder', '', 'The bag. One that exists is continued. It is required.'),
    Parameter('robot', '', "The name that this robot's ECG lies below, if any."),
    Parameter('whole', True, 'Also record the readings and the triage of the whole incident.'),
    Parameter('reserve_mb', 200.0, 'Recording pauses with less room than this, or than a tenth of '
              'a small disk, so that the journal has some.', (0, 1_000_000)),
    diagnostics.PERIOD,
)
TICK_S = 0.5
# The wait before a restart, by how many starts in a row have failed.
RETRY_S = (1.0, 1.0, 5.0, 30.0)
SOUND_RUN_S = 30.0
RESUME_SPARE = 1.5  # recording resumes once the free space is this many times the reserve
# The MCAP writer buffers 4 kB, which is many seconds of a quiet scene. After QUIET_S without a
# write, a padding message of that size forces the buffer out.
PADDING_BYTES, QUIET_S = 4096, 1.5
HUNG_S = 60.0
CLOSE_S = 1.2  # after this, the recorder is left to finish by itself
_MEGABYTE = 1e6


class RecorderNode(BaseNode):
    """Supervises the recorder. Each restart of it writes a new subfolder of the bag."""

    def __init__(self) -> None:
        super().__init__('recorder_node', PARAMETERS)
        if not self.params.folder:
            raise InputError('parameter folder is required: the bag to record')
        recorder_command.require_rosbag2()
        self._bag = Path(self.params.folder).expanduser().resolve()
        # The padding topic has a random name, so that no other machine's recorder subscribes to it
        # over the radio.
        self._padding = self.create_publisher(
            UInt8MultiArray, f'{topics.PADDING}/id_{secrets.token_hex(4)}', topics.reliable(1))
        recorded = recorder_command.recorded_topics(
            self.get_namespace().rstrip('/'), self.params.robot, self.params.whole,
            map(self.resolve_topic_name, (topics.POSE, topics.FIX)))
        self._options = recorder_command.record_options(
            recorded | {self._padding.topic_name: None}, self.uses_sim_time)
        self._process: subprocess.Popen[bytes] | None = None
        self._folder, self._problem = self._bag, ''
        self._started_s = self._retry_s = self._written_s = 0.0
        self._mark = self._failures = self._deaths = 0
        self._full = False
        self._recent_deaths, self._syncer = RecentIncrease(), Syncer()
        self._diagnostics = Diagnostics(self, self._health, tells_triage=True)
        self._watch()
        self.every(TICK_S, self._watch)

    def wind_down(self) -> None:
        """Have the recorder close its file."""
        if self._process is not None:
            self._process.send_signal(signal.SIGINT)
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(CLOSE_S)
        self._syncer.close()

    def needs_new_network(self) -> bool:
        """Its recorder needs it, at a post and on a robot that finds none."""
        return self.params.whole or not count_senders(self)

    def _watch(self) -> None:
        now_s = time.monotonic()
        spare, self._free_bytes = spare_share(self._bag, self.params.reserve_mb * _MEGABYTE)
        was_full, self._full = self._full, spare < (RESUME_SPARE if self._full else 1)
        if self._process is None:
            if not self._full and now_s >= self._retry_s:
                self._start(now_s)
        elif self._process.poll() is not None:
            if not self._full:
                self._fail(f'the recorder ended with the code {self._process.returncode}', now_s)
            self._process = None
        elif self._full and not was_full:
            self._process.send_signal(signal.SIGINT)
        else:
            self._push_out(self._process, now_s)

    def _start(self, now_s: float) -> None:
        self._started_s = self._written_s = now_s
        environment = dict(os.environ)
        if enclave := environment.get('ROS_SECURITY_ENCLAVE_OVERRIDE'):
            environment['ROS_SECURITY_ENCLAVE_OVERRIDE'] = enclave.removesuffix('_node')
        try:
            self._folder = self._syncer.folder = paths.next_stretch(self._bag)
            self._folder.parent.mkdir(parents=True, exist_ok=True)
            self._process = subprocess.Popen(
                recorder_command.record_command(self._folder, self._options), env=environment,
                stdin=subprocess.DEVNULL, preexec_fn=ending_with_parent())
        except OSError as error:
            self._fail(f'cannot record into {self._folder}: {error.strerror}', now_s)
            return
        self.get_logger().info(printable(
            f'recording into {self._folder}, with the process {self._process.pid}'))

    def _fail(self, problem: str, now_s: float) -> None:
        self._failures = self._failures + 1 if now_s - self._started_s < SOUND_RUN_S else 0
        self._retry_s = now_s + RETRY_S[min(self._failures, len(RETRY_S) - 1)]
        self._problem = problem
        self._deaths += 1

    def _push_out(self, process: subprocess.Popen[bytes], now_s: float) -> None:
        _, mark = written(self._folder)
        if mark != self._mark:
            self._mark, self._written_s = mark, now_s
        elif now_s - self._written_s > HUNG_S and not self.uses_sim_time:  # a replay may pause
            process.kill()
        elif now_s - self._written_s >= QUIET_S:
            self._padding.publish(UInt8MultiArray(data=array.array('B', bytes(PADDING_BYTES))))

    def _health(self) -> Health:
        health = Health('recorder', {
            'Folder': printable(str(self._folder)), 'Restarts': self._deaths,
            'Written (MB)': written(self._folder)[0] / _MEGABYTE,
            'Free (MB)': self._free_bytes / _MEGABYTE}, 'recording')
        died = self._recent_deaths.rose(self._deaths, time.monotonic())
        if self._full:
            health.errors.append(f'NOT RECORDING: the disk of {self._bag} is full, but for the '
                                 'room that is kept for the journal')
        elif self._process is None and self._problem:
            health.errors.append(f'NOT RECORDING: {self._problem}. It will be started again')
        elif died:
            health.warnings.append(f'{self._problem}, and was started again: the bag has a gap')
        return health


def main() -> int:
    """Run the node."""
    return run(RecorderNode)
