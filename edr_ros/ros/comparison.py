"""Runs the `compare_methods` beside the method that feeds triage, each on its own topic."""
from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from edr_ros.errors import InputError
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.streams.patch import Patch
from edr_ros.monitor.streams.ward import PatchSlot, Ward
from edr_ros.monitor.vitals import Vitals
from edr_ros.msg import BreathingRate
from edr_ros.ros import topics
from edr_ros.ros.base import BaseNode
from edr_ros.ros.topic_folder import TopicFolder
from edr_ros.support.text import topic_token
from edr_ros.wire.ecg import fill_breathing_rate


class Comparison:
    """Runs in the time that triage's method leaves over, and drops its own ECG if it lags."""

    def __init__(self, node: BaseNode, methods: Sequence[str], source: str,
                 on_failure: Callable[[PatchSlot, Exception], None]) -> None:
        self._node, self._methods, self._source = node, methods, source
        self._on_failure = on_failure
        self._topics = TopicFolder(node, topics.METHODS)
        for method in methods:
            self._topics.publisher(method)
        self.start_afresh()

    @property
    def has_work(self) -> bool:
        """Whether any chunk is waiting."""
        return any(ward.has_work for ward in self._wards.values())

    @property
    def dropped(self) -> int:
        """How many messages there was no time for."""
        return sum(slot.dropped for ward in self._wards.values() for slot in ward.slots.values())

    def start_afresh(self) -> None:
        """Forget all patches."""
        self._wards = {method: Ward(partial(Patch, method), self._node.params.max_casualties,
                                    self._on_failure) for method in self._methods}

    def offer(self, chunk: EcgChunk, now_s: float) -> None:
        """Buffer a chunk that triage's method has taken."""
        for ward in self._wards.values():
            with suppress(InputError):
                # This method has no room: all its patches still have ECG waiting.
                ward.offer(chunk, now_s, time.monotonic())

    def work(self, deadline_s: float) -> None:
        """Process waiting ECG until the deadline, the method that has waited longest first."""
        while self.has_work and time.monotonic() < deadline_s:
            ward = max(self._wards.values(), key=lambda each: (
                each.has_work, each.longest_wait_s(deadline_s)))
            for vitals in ward.serve(time.monotonic())[1]:
                self._publish(replace(vitals, source=self._source))

    def forget_silent(self, since_s: float) -> None:
        """Free the places of patches that were last heard before this time."""
        for method, ward in self._wards.items():
            for slot in ward.forget_silent(since_s):
                self._topics.remove(method, topic_token(slot.casualty_id))

    def _publish(self, vitals: Vitals) -> None:
        message = fill_breathing_rate(BreathingRate(), vitals)
        self._topics.publisher(vitals.method).publish(message)
        if self._node.params.per_casualty_topics:
            self._topics.publisher(vitals.method, topic_token(vitals.casualty_id)).publish(message)
