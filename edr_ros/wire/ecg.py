"""The `Ecg`, `BreathingRate`, `BreathingRateDetail` and `Trace` messages."""
from __future__ import annotations

import array
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from edr_ros.monitor.breathing.estimator import is_as_published
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.heart.event import HeartEvent
from edr_ros.monitor.reading import INEXACT, Reading, Trace
from edr_ros.monitor.status import Status
from edr_ros.monitor.streams.outbox import Envelope
from edr_ros.monitor.vitals import Vitals
from edr_ros.wire.arrays import float32_array
from edr_ros.wire.motion import fill_motion, motion_from
from edr_ros.wire.stamps import fill_stamp, seconds_from

MAX_WAIT_S = 30 * 86_400.0


def chunk_from(message: Any) -> EcgChunk:
    """The chunk in an `Ecg`."""
    ppg = np.asarray(message.ppg, dtype=np.float32) if len(message.ppg) else None
    return EcgChunk(message.casualty_id, seconds_from(message.header.stamp),
                    int(message.first_sample), float(message.sample_rate_hz),
                    np.asarray(message.millivolts, dtype=np.float32), ppg,
                    bool(message.lead_off), message.patch_id)


def fill_ecg(message: Any, chunk: EcgChunk, offset_s: float = 0.0,
             to_array: Callable[[Any], Any] = float32_array) -> Any:
    """Fill an `Ecg`, with `offset_s` added to its stamp, and return it."""
    fill_stamp(message.header.stamp, chunk.time_s + offset_s)
    message.header.frame_id = ''
    message.casualty_id = chunk.casualty_id
    message.patch_id = chunk.patch_id
    message.first_sample = int(chunk.first_sample)
    message.sample_rate_hz = float(chunk.sample_rate_hz)
    message.millivolts = to_array(chunk.millivolts)
    message.ppg = to_array(np.empty(0, np.float32) if chunk.ppg is None else chunk.ppg)
    message.lead_off = bool(chunk.lead_off)
    return message


def status_from(number: int) -> Status:
    """The status with that number. One from a later release counts as an error, never as OK."""
    try:
        return Status(number)
    except ValueError:
        return Status.ERROR


def vitals_from(message: Any) -> Vitals:
    """The vitals in a `BreathingRate`."""
    reading = Reading(message.ecg_time_s, status_from(message.status), message.breaths_per_minute,
                      message.beats_per_minute, message.confidence,
                      tuple(message.candidates_per_minute),
                      recent_breaths_per_minute=message.recent_breaths_per_minute or math.nan,
                      as_published=is_as_published(message.method))
    if reading.status in INEXACT:
        reading = with_range(reading, reading.candidates_per_minute)
    return Vitals(message.casualty_id, seconds_from(message.header.stamp), reading, message.method,
                  message.patch_id, message.source)


def with_range(reading: Reading, ends: Sequence[float]) -> Reading:
    """The reading with the range that stands in for its rate, if these are its two ends."""
    if len(ends) != 2 or not 0 < ends[0] <= ends[1] < math.inf:
        return reading
    if reading.status is Status.AMBIGUOUS:
        return replace(reading, candidates_per_minute=tuple(ends))
    return replace(reading, candidates_per_minute=(), range_per_minute=(ends[0], ends[1]))


def with_events(reading: Reading, names: Collection[str]) -> Reading:
    """The reading with these heart events. Names that this release does not know are ignored."""
    return replace(reading, heart_events=tuple(each for each in HeartEvent if each in names))


def detailed_vitals_from(message: Any) -> Vitals:
    """The vitals in a `BreathingRateDetail`."""
    vitals = vitals_from(message.reading)
    reading = replace(vitals.reading, rhythm_fading=bool(message.rhythm_fading),
                      motion=motion_from(message.motion))
    return replace(vitals, reading=with_events(reading, message.heart_events))


def fill_rates(message: Any, reading: Reading) -> None:
    """Fill the fields that `BreathingRate` and `Triage` share."""
    message.breaths_per_minute = float(reading.breaths_per_minute)
    message.beats_per_minute = float(reading.beats_per_minute)
    message.confidence = float(reading.confidence)
    message.status = int(reading.status)


def fill_breathing_rate(message: Any, vitals: Vitals) -> Any:
    """Fill a `BreathingRate`, and return it."""
    fill_stamp(message.header.stamp, vitals.time_s)
    fill_rates(message, vitals.reading)
    message.casualty_id = vitals.casualty_id
    message.recent_breaths_per_minute = float(vitals.reading.recent_breaths_per_minute)
    message.method = vitals.method
    # The released message has no field for a range. Earlier releases ignore these candidates.
    message.candidates_per_minute = float32_array(
        vitals.reading.candidates_per_minute or vitals.reading.inexact_per_minute or ())
    message.ecg_time_s = float(vitals.reading.time_s)
    message.patch_id = vitals.patch_id
    message.source = vitals.source
    return message


def fill_breathing_rate_detail(message: Any, vitals: Vitals) -> Any:
    """Fill a `BreathingRateDetail`, and return it."""
    fill_breathing_rate(message.reading, vitals)
    message.heart_events = list(map(str, vitals.reading.heart_events))
    message.rhythm_fading = bool(vitals.reading.rhythm_fading)
    fill_motion(message.motion, vitals.reading.motion)
    return message


def envelope_from(message: Any) -> Envelope | None:
    """The sequence fields of a `BreathingRateDetail`, or None if they are unset or invalid."""
    if not (message.run and math.isfinite(message.sent_s) and 0 <= message.waited_s < MAX_WAIT_S):
        return None
    return Envelope(message.run, message.number, min(message.oldest, message.number),
                    message.sent_s, message.waited_s)


def fill_envelope(message: Any, envelope: Envelope) -> Any:
    """Fill the sequence fields of a `BreathingRateDetail`, and return it."""
    for name, value in vars(envelope).items():
        setattr(message, name, value)
    return message


def fill_trace(message: Any, vitals: Vitals, origin_s: float, trace: Trace) -> Any:
    """Fill a `Trace` and return it. `origin_s` is the trace's time zero on the patch's clock."""
    fill_stamp(message.header.stamp, vitals.time_s)
    message.casualty_id = vitals.casualty_id
    message.patch_id = vitals.patch_id
    message.beats_s = array.array('d', trace.beats_s + origin_s)
    if trace.breathing is not None:
        message.breathing_start_s = float(origin_s + trace.breathing.start_s)
        message.breathing_sample_rate_hz = float(trace.breathing.sample_rate_hz)
        message.breathing = float32_array(trace.breathing.values)
    return message
