"""The accelerometer in one casualty's patch: x points to the head, and z out of the chest."""
from __future__ import annotations

import numpy as np
from scipy import constants

from edr_ros.monitor.chunk import Acceleration
from edr_ros.sensors.simulation.ecg_generator import BLOCK_S, SimulatedBlock

RATE_HZ = 25.0
NOISE_G = 0.003
BOUNCE_G, SWAY_G = 0.3, 0.08  # with each step, and from side to side with each stride
ROCKING_HZ = 0.27
COMPRESSION_DEPTH_M = 0.05
JOLT_G, JOLT_SAMPLES = 1.5, 3  # a fall, or the twitch that a shock gives
VIBRATION_G_PER_MV = 0.3


def acceleration_of(block: SimulatedBlock, start_s: float,
                    random: np.random.Generator) -> Acceleration:
    """The acceleration during a block that starts at `start_s` on the ECG's sample count."""
    body, shares = block.body, np.arange(round(BLOCK_S * RATE_HZ)) / (BLOCK_S * RATE_HZ)
    chest, steps = (np.interp(shares, np.arange(len(values)) / len(values), values)
                    for values in (block.chest, block.steps))
    times_s = start_s + BLOCK_S * shares
    rocking = body.rocking_g * np.sin(2 * np.pi * ROCKING_HZ * times_s)
    walking = body.steps_per_minute > 0
    down = 1 + rocking + walking * BOUNCE_G * np.sin(2 * np.pi * steps)
    across = 0.7 * rocking + walking * SWAY_G * np.sin(np.pi * steps)
    pushes = 2 * np.pi * body.compressions_per_minute / 60  # in radians a second
    down += COMPRESSION_DEPTH_M / 2 * pushes ** 2 / constants.g * np.sin(pushes * times_s)
    if body.vibration_hz < RATE_HZ / 2:  # the sensor filters out what it cannot sample
        angles = 2 * np.pi * body.vibration_hz * times_s
        down += VIBRATION_G_PER_MV * body.vibration_mv * np.sin(angles)
        across += VIBRATION_G_PER_MV * body.vibration_mv * np.cos(angles) / 2
    down[:JOLT_SAMPLES] += JOLT_G * bool(body.jolt_mv or body.shock)
    tilt = body.chest_tilt_g * chest * (not body.lead_off)
    rows = np.array([down, across, tilt] if body.upright or walking else [tilt, across, down]).T
    rows += random.normal(0, NOISE_G, rows.shape)
    return Acceleration(start_s, RATE_HZ, rows.astype(np.float32), 'x')
