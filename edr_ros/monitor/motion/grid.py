"""Brings a step's acceleration to one low rate, and refuses that of a broken sensor."""
from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.samples import FloatArray

RATE_HZ = 10.0  # above twice a sprinter's cadence
CORRUPT_G = 1000.0
MAX_LOST_SHARE = 0.3  # of a step
GRAVITY_G = (0.7, 1.3)  # it is always there, give or take a cheap sensor's error
RAIL_G, MAX_RAILED_SHARE = 1.9, 0.5  # the least range on sale is 2 g, which a runner's steps pass
MAX_STUCK_SHARE = 0.7  # of the neighbouring cells, which are the same in every axis


@dataclass(frozen=True)
class Cells:
    """Tenths of a second."""

    means_g: FloatArray  # x, y and z in each
    tremors_g: FloatArray  # the RMS about that mean


def cells_of(rows_g: FloatArray, duration_s: float) -> Cells | None:
    """The cells of a step, or None where too much is lost, stuck or saturated."""
    axes = rows_g.T.copy()  # NumPy reduces along rows several times as quickly as across them
    count = round(duration_s * RATE_HZ)
    places = np.arange(len(rows_g)) * count // len(rows_g)
    known = (np.abs(axes) < CORRUPT_G).all(axis=0)
    if not known.all():
        axes, places = axes[:, known], places[known]
    sizes = np.bincount(places, minlength=count)
    if np.count_nonzero(sizes == 0) > MAX_LOST_SHARE * count or _is_saturated(axes):
        return None
    filled = np.where(sizes > 0, sizes, np.nan)
    means = np.array([bridged(np.bincount(places, axis, count) / filled) for axis in axes])
    if np.mean(np.abs(means[:, 1:] - means[:, :-1]).max(axis=0) < 1e-9) > MAX_STUCK_SHARE:
        return None
    squares = np.bincount(places, ((axes - means.take(places, axis=1)) ** 2).sum(axis=0), count)
    return Cells(means.T, np.sqrt(squares / np.maximum(sizes, 1)))


def _is_saturated(axes_g: FloatArray) -> bool:
    sizes = np.abs(axes_g)
    railed = (sizes >= np.maximum(sizes.max(axis=1, keepdims=True), RAIL_G)).any(axis=0)
    return bool(railed.mean() > MAX_RAILED_SHARE
                or np.sqrt((sizes * sizes).sum(axis=0)).mean() < GRAVITY_G[0]
                or not 0 < math.hypot(*axes_g.mean(axis=1)) < GRAVITY_G[1])
