"""`monitor_node`: ECG from any number of patches in, breathing rates out."""
from __future__ import annotations

import contextlib
import gc
import os
import socket
import tempfile
import time
import traceback
from dataclasses import replace
from pathlib import Path

from rclpy.serialization import deserialize_message

from edr_ros.beats.detectors import DETECTORS
from edr_ros.errors import InputError
from edr_ros.monitor import STEP_S, Monitor, Reading
from edr_ros.monitor.breathing.methods import DEFAULT_METHOD
from edr_ros.monitor.status import Status
from edr_ros.monitor.streams.acceleration import PendingAcceleration
from edr_ros.monitor.streams.patch import Patch
from edr_ros.monitor.streams.spool import Spool
from edr_ros.monitor.streams.ward import PatchSlot, Ward, shard_of
from edr_ros.monitor.vitals import Vitals
from edr_ros.msg import Acceleration, BreathingRateDetail, Ecg, Trace
from edr_ros.ros import diagnostics, topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.comparison import Comparison
from edr_ros.ros.details import open_below, open_optional
from edr_ros.ros.diagnostics import Diagnostics, Health, RecentIncrease
from edr_ros.ros.monitor_health import PatchHealth
from edr_ros.ros.parameters import Parameter, about_parameter
from edr_ros.ros.progress import ProgressReporter
from edr_ros.ros.reading_sender import ReadingSender
from edr_ros.ros.runner import EVENT_DRIVEN, run
from edr_ros.ros.topic_folder import TopicFolder
from edr_ros.support.text import MAX_ID_LENGTH, printable, topic_token
from edr_ros.wire.ecg import chunk_from, fill_trace
from edr_ros.wire.motion import acceleration_from
from edr_ros.wire.packed import chunk_in

PARAMETERS = (
    Parameter('method', DEFAULT_METHOD, 'The breathing method that feeds triage.'),
    Parameter('compare_methods', '', 'Further methods, with commas between. Each publishes on '
              'methods/NAME, and changes no colour.', listed=True),
    Parameter('detector', '', "The R-peak detector. Empty means the method's own.",
              choices=('', *DETECTORS)),
    Parameter('reliable', False, 'Subscribe to ECG reliably. Best-effort drivers are then not '
              'heard.'),
    Parameter('queue_depth', topics.DEEP, 'ECG messages that may wait in the middleware. Fast '
              'DDS is given at most 5000.', (10, 1_000_000)),
    Parameter('timer_period_s', 0.05, 'Time between rounds of detection and estimation.',
              (0.005, 1)),
    Parameter('max_casualties', 2000, 'Patches beyond this many are refused.', (1, 100_000)),
    Parameter('forget_after_s', 600.0, 'A patch that is silent for this long frees its place.',
              (1, 86_400)),
    Parameter('shard_count', 1, 'How many monitors share the casualties.', (1, 64)),
    Parameter('shard_index', 0, 'Which of them this is, from 0.', (0, 63)),
    Parameter('per_casualty_topics', False, "Also publish each casualty's readings on a topic of "
              'their own, for plotting tools.'),
    Parameter('spool', '', 'A file that keeps the readings from a radio gap through a restart. '
              'Empty keeps them in memory alone.'),
    diagnostics.PERIOD,
)
# The share of each timer period that is spent on estimation. The event-driven executor takes every
# waiting message between timer calls. The single-threaded one takes only one, so it needs spare
# time for the others.
WORK_SHARE = 1.0 if EVENT_DRIVEN else 0.5
# Refused casualties reported in each step, so that a flood of bad ids cannot flood triage.
MAX_UNSERVED = 100
OVERLOAD_WAIT_S = 1.0
PROBE_RATE_HZ = 250.0
HANDED_OVER = 'EDR_SPOOL'  # the variable that names a temporary spool to the process's next start


class MonitorNode(BaseNode):
    """Buffers in its subscription, and detects and estimates in a timer callback."""

    def __init__(self) -> None:
        super().__init__('monitor_node', PARAMETERS)
        params = self.params
        if params.shard_index >= params.shard_count:
            raise InputError(f'parameter shard_index must be below shard_count '
                             f'({params.shard_count}), not {params.shard_index}')
        # This fails now, and not at the first casualty, if the method needs a missing package.
        with about_parameter('method'):
            Monitor(PROBE_RATE_HZ, params.method, detector=params.detector or None)
        compared = list(dict.fromkeys(params.compare_methods.replace(',', ' ').split()))
        with about_parameter('compare_methods'):
            for method in compared:
                Monitor(PROBE_RATE_HZ, method)
        self._source = f'{socket.gethostname()}{self.get_fully_qualified_name()}'
        self._ward = self._new_ward()
        self._comparison = Comparison(self, compared, self._source, self._report_failure)
        self._overruns = self._messages = self._heard = 0
        self._recent_refusals, self._recent_drops = RecentIncrease(), RecentIncrease()
        self._compared_drops = RecentIncrease()
        self._unserved: set[str] = set()
        self._patch_health = PatchHealth()
        self._own_topics = TopicFolder(self, topics.CASUALTIES)
        handed_over = os.environ.pop(HANDED_OVER, '')
        spool = '' if self.uses_sim_time else params.spool or handed_over
        self._sender = ReadingSender(self, Path(spool).expanduser() if spool else None)
        if handed_over:
            Path(handed_over).unlink(missing_ok=True)
            self._sender.spool = None
        self._traces = self.create_publisher(Trace, topics.TRACES, topics.reliable())
        depth = topics.usable_depth(params.queue_depth)
        if depth < params.queue_depth:
            self.get_logger().info(f'using a queue_depth of {depth}: with more, Fast DDS would '
                                   'drop the newest ECG and keep the old')
        qos = (topics.reliable if params.reliable else topics.best_effort)(depth)
        self._ecg = self.create_subscription(Ecg, topics.ECG, self._buffer, qos, raw=True)
        self._pending = PendingAcceleration(params.max_casualties)
        open_optional(self, self.create_subscription, Acceleration, topics.ACCELERATION,
                      self._buffer_acceleration, qos=qos)
        self._for_drivers = open_below(self, self.create_publisher, BreathingRateDetail,
                                       topics.ECG, topics.READINGS)
        self.every(params.timer_period_s, self._work)
        self.every(STEP_S, self._report_unserved)
        if self.uses_sim_time:
            self._progress = ProgressReporter(self, True, self._work_and_count)
        self._diagnostics = Diagnostics(
            self, self._health,
            lambda: self._patch_health.report(self._ward.slots.values(), self.now_s()))
        gc.freeze()  # so that garbage collections do not walk through all of NumPy and SciPy
        self.get_logger().info(f'monitoring {self._ecg.topic_name} with {params.method}')

    def needs_new_network(self) -> bool:
        """While it finds no post."""
        return not self._sender.finds_triage

    def wind_down(self) -> None:
        """Keep the readings that triage has not confirmed."""
        if self.restart_with is not None and not self._sender.spool:
            with contextlib.suppress(OSError), tempfile.NamedTemporaryFile(delete=False) as file:
                self._sender.spool, self.restart_with = Spool(Path(file.name)), {
                    HANDED_OVER: file.name}
        self._sender.keep(hurry=True)

    def _new_ward(self) -> Ward:
        params = self.params
        return Ward(lambda: Patch(params.method, params.detector or None), params.max_casualties,
                    self._report_failure)

    def _takes(self, casualty_id: str) -> bool:
        """Count a message, and say whether it is for this shard."""
        self._heard += 1
        shards = self.params.shard_count
        if shards > 1 and shard_of(casualty_id, shards) != self.params.shard_index:
            return False
        self._follow_rewind()
        self._messages += 1
        return True

    def _buffer_acceleration(self, message: Acceleration) -> None:
        try:
            if self._takes(message.casualty_id):
                self._pending.add(message.casualty_id, message.patch_id,
                                  acceleration_from(message))
        except InputError as error:
            self.refuse('acceleration', message.casualty_id, error)

    def _buffer(self, data: bytes) -> None:
        try:
            chunk = chunk_in(data) or chunk_from(deserialize_message(data, Ecg))
        except RuntimeError:
            self.refuse('ECG', '', InputError('its bytes are not an Ecg message'))
            return
        if not self._takes(chunk.casualty_id):
            return
        chunk, now_s = self._pending.attached_to(chunk), self.now_s()
        if self.predates_rewind(chunk.time_s):
            return
        if not chunk.time_s:  # the driver does not stamp its messages
            chunk = replace(chunk, time_s=now_s)
        try:
            self._ward.offer(chunk, now_s, time.monotonic())
            self._comparison.offer(chunk, now_s)
        except InputError as error:
            self.refuse('ECG', chunk.casualty_id, error)
            if 0 < len(chunk.casualty_id) <= MAX_ID_LENGTH and len(self._unserved) < MAX_UNSERVED:
                self._unserved.add(chunk.casualty_id)

    def _report_unserved(self) -> None:
        """Publish an error reading for casualties whose ECG is all refused, for the boards."""
        unserved, self._unserved = self._unserved, set()
        for casualty_id in unserved:
            if not self._ward.is_monitoring(casualty_id):
                vitals = Vitals(casualty_id, self.now_s(), Reading(status=Status.ERROR),
                                self.params.method, source=self._source)
                self._sender.send(vitals, len(self._ward.slots) + len(unserved))

    def _follow_rewind(self) -> None:
        if self.take_rewind():
            self._ward = self._new_ward()
            self._sender.start_afresh()
            self._comparison.start_afresh()

    def _work_and_count(self) -> tuple[int, int] | None:
        self._work()
        busy = self._ward.has_work or self._comparison.has_work
        ready = self._sender.has_listener and not busy
        return (self._heard, self._sender.sent) if ready else None

    def _work(self) -> None:
        self._follow_rewind()
        deadline_s = time.monotonic() + WORK_SHARE * self.params.timer_period_s
        while self._ward.has_work:
            if time.monotonic() > deadline_s:
                self._overruns += 1
                return
            slot, found = self._ward.serve(time.monotonic())
            for vitals in found:
                self._publish(replace(vitals, source=self._source))
            if found and self._traces.get_subscription_count():
                self._publish_trace(slot, found[-1])
        self._comparison.work(deadline_s)

    def _publish(self, vitals: Vitals) -> None:
        message = self._sender.send(vitals, len(self._ward.slots))
        if self._for_drivers and self._for_drivers.get_subscription_count():
            self._for_drivers.publish(message)
        if self.params.per_casualty_topics:
            self._own_topics.publisher(topic_token(vitals.casualty_id)).publish(message.reading)

    def _publish_trace(self, slot: PatchSlot, vitals: Vitals) -> None:
        try:
            found = slot.patch.trace()
        except Exception as error:  # a failure to make a trace must not stop the monitoring
            self._report_failure(slot, error)
            return
        if found:
            self._traces.publish(fill_trace(Trace(), vitals, *found))

    def _report_failure(self, slot: PatchSlot, error: Exception) -> None:
        place = traceback.extract_tb(error.__traceback__)[-1]
        self.complain(f'the estimator failed for {slot.casualty_id!r}: {error!r} in {place.name}, '
                      f'line {place.lineno}')

    def _health(self) -> Health:
        self._forget_silent()
        slots, now_s = self._ward.slots.values(), time.monotonic()
        wait_s = self._ward.longest_wait_s(now_s)
        dropped = sum(slot.dropped for slot in slots)
        health = Health('monitor', {
            'Patches': len(slots), 'Messages': self._messages, 'Messages refused': self.refused,
            'Messages dropped': dropped, 'Timer overruns': self._overruns,
            'Longest wait (s)': wait_s, 'Readings not confirmed': len(self._sender.outbox),
        }, f'{len(slots)} patches')
        health.errors += topics.mismatches(self, self._ecg, 'Set the parameter reliable to false.')
        if self._sender.is_cut_off and not self._sender.finds_triage:
            health.warnings.append('no triage_node is found: the readings are kept until one is')
        if (spool := self._sender.spool) and spool.error:
            health.warnings.append(spool.error)
        if self._recent_refusals.rose(self.refused, now_s):
            health.errors.append('messages are being refused: see the log')
        if self._recent_drops.rose(dropped, now_s):
            health.errors.append('overloaded: ECG is being dropped')
        elif wait_s > OVERLOAD_WAIT_S:
            health.warnings.append('overloaded: ECG is waiting, and the most urgent casualties '
                                   'are served first')
        if self._compared_drops.rose(self._comparison.dropped, now_s):
            health.warnings.append('compare_methods cannot keep up; triage is served first')
        return health

    def _forget_silent(self) -> None:
        since_s = self.now_s() - self.params.forget_after_s
        self._comparison.forget_silent(since_s)
        for slot in self._ward.forget_silent(since_s):
            self.get_logger().info(f'the patch of {printable(slot.casualty_id)} is silent: '
                                   'freeing its place until it is heard again')
            self._own_topics.remove(topic_token(slot.casualty_id))


def main() -> int:
    """Run the node."""
    return run(MonitorNode)
