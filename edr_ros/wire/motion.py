"""The `Acceleration` and `Motion` messages."""
from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from edr_ros.errors import InputError
from edr_ros.monitor.chunk import Acceleration, EcgChunk
from edr_ros.monitor.motion.state import Activity, Chest, Motion, Posture
from edr_ros.wire.arrays import float32_array
from edr_ros.wire.stamps import fill_stamp

_AXES = ('x_g', 'y_g', 'z_g')


def acceleration_from(message: Any) -> Acceleration:
    """The samples in an `Acceleration`, or an InputError."""
    axes = [np.asarray(getattr(message, name), dtype=np.float32) for name in _AXES]
    if len(set(map(len, axes))) > 1:
        raise InputError('x_g, y_g and z_g differ in length')
    return Acceleration(float(message.ecg_time_s), float(message.sample_rate_hz),
                        np.array(axes).T, message.upright_axis)


def fill_acceleration(message: Any, acceleration: Acceleration, chunk: EcgChunk,
                      offset_s: float = 0.0,
                      to_array: Callable[[Any], Any] = float32_array) -> Any:
    """Fill an `Acceleration` of the chunk's patch, with `offset_s` added to its stamp."""
    after_s = acceleration.ecg_time_s - chunk.first_sample / chunk.sample_rate_hz
    fill_stamp(message.header.stamp, max(0.0, chunk.time_s + after_s + offset_s))
    message.header.frame_id = ''
    message.casualty_id, message.patch_id = chunk.casualty_id, chunk.patch_id
    message.ecg_time_s = float(acceleration.ecg_time_s)
    message.sample_rate_hz = float(acceleration.sample_rate_hz)
    for name, values in zip(_AXES, acceleration.rows_g.T, strict=True):
        setattr(message, name, to_array(values))
    message.upright_axis = acceleration.upright_axis
    return message


def motion_from(message: Any) -> Motion:
    """What a `Motion` says. A number from a later release counts as unknown."""
    steps = message.steps_per_minute
    return Motion(Activity.known(message.activity), Posture.known(message.posture),
                  Chest.known(message.chest), steps if 0 < steps < math.inf else math.nan)


def fill_motion(message: Any, motion: Motion) -> None:
    """Fill a `Motion`."""
    message.activity, message.posture = int(motion.activity), int(motion.posture)
    message.chest, message.steps_per_minute = int(motion.chest), float(motion.steps_per_minute)
