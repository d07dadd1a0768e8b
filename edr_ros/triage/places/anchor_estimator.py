"""Finds a map's anchor from a robot's satellite fixes and its own positions in that map.

A fix alone says where the robot is, not where the map is. That takes the robot's map position at
the time of the fix, and the map's bearing. When the bearing is not given, it is the turn that lays
the robot's track in the map over its track on the Earth.
"""
from __future__ import annotations

import cmath
import itertools
import math
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from edr_ros.errors import InputError
from edr_ros.triage.places.geodesy import (
    MAX_RANGE_M,
    Anchor,
    Place,
    east_north_of,
    moved,
    turn_for,
)

UNSTATED_ERROR_M = 5.0  # of a fix without a covariance: a plain receiver under open sky
MIN_ERROR_M = 1.0  # the antenna is not at the robot's origin
MAX_ERROR_M = 25.0  # a worse fix is not used
MAX_BEARING_ERROR_RAD = math.radians(15)
MAX_POSE_M = 1e8  # beyond the coordinates of any map projection
SAME_TIME_S = 0.1
MAX_POSE_GAP_S = 2.0  # the robot's path between poses further apart is not known
POSE_STEP_S = 0.05  # faster poses are thinned, so that those kept span several seconds
KEPT_POSES = 200
KEPT_FIXES = 50  # waiting for the pose that follows them
CELL_M = 2.0  # one pair is kept for each square, so that standing still does not erase the track
KEPT_PAIRS = 200
OUTLIER_ERRORS = 3.0
MAX_OUTLIERS = 10  # this many in a row mean that the map has moved, not that the fixes are bad


@dataclass(frozen=True)
class _Pair:
    """Where the robot was at one time, both in the map and on the Earth."""

    map_point: complex
    east_north: complex  # metres from the estimator's origin
    error_m: float


class AnchorEstimator:
    """Takes one robot's fixes and poses. `anchor` is the latest good fit to them."""

    def __init__(self, x_axis_bearing_deg: float | None = None) -> None:
        self.anchor: Anchor | None = None
        self.moved_s: float | None = None  # the stamp at which the map was last seen to jump
        self._first_outlier_s = 0.0
        self._bearing_deg = x_axis_bearing_deg
        self._poses: deque[tuple[float, complex]] = deque(maxlen=KEPT_POSES)
        self._fixes: deque[tuple[float, Place]] = deque(maxlen=KEPT_FIXES)
        self._had_fix = False
        self._origin: Place | None = None
        self._pairs: dict[tuple[int, int], _Pair] = {}
        self._outliers = 0

    @property
    def lacking(self) -> str:
        """Why there is no anchor yet."""
        if not self._had_fix:
            return 'no usable satellite fix has arrived'
        if not self._poses:
            return "the robot's pose in the map has not arrived"
        if not self._pairs:
            return 'no fix and pose have stamps close enough to be paired'
        return "the map's bearing is not known: drive further, or set x_axis_bearing_deg"

    def add_fix(self, time_s: float, place: Place) -> None:
        """Take in a fix, or raise an InputError that says why it is not used."""
        if place.latitude_deg == place.longitude_deg == 0:
            raise InputError('latitude and longitude are both 0, as from a receiver with no fix')
        if place.error_m and place.error_m > MAX_ERROR_M:
            raise InputError(f'its error is above {MAX_ERROR_M:g} m')
        _check_stamp(time_s)
        self._had_fix = True
        self._fixes.append((time_s, place))
        self._pair_up()

    def add_pose(self, time_s: float, x_m: float, y_m: float) -> None:
        """Take in the robot's position in the map, or raise an InputError."""
        if not math.hypot(x_m, y_m) < MAX_POSE_M:
            raise InputError(f'{x_m:g}, {y_m:g} is not a position on the Earth')
        _check_stamp(time_s)
        step_s = time_s - self._poses[-1][0] if self._poses else math.inf
        if step_s < -MAX_POSE_GAP_S:  # the clock was set back
            self._poses.clear()
            self._fixes.clear()
        elif step_s < POSE_STEP_S:
            return
        self._poses.append((time_s, complex(x_m, y_m)))
        self._pair_up()

    def _pair_up(self) -> None:
        for time_s, place in list(self._fixes):
            if self._poses and time_s <= self._poses[-1][0] + SAME_TIME_S:
                self._fixes.remove((time_s, place))
                if (map_point := self._map_point_at(time_s)) is not None:
                    self._add_pair(map_point, place, time_s)

    def _map_point_at(self, time_s: float) -> complex | None:
        for (start_s, start), (end_s, end) in itertools.pairwise(self._poses):
            if start_s <= time_s <= end_s and end_s - start_s <= MAX_POSE_GAP_S:
                return start + (end - start) * (time_s - start_s) / (end_s - start_s)
        nearest_s, nearest = min(self._poses, key=lambda pose: abs(pose[0] - time_s))
        return nearest if abs(nearest_s - time_s) <= SAME_TIME_S else None

    def _add_pair(self, map_point: complex, place: Place, time_s: float) -> None:
        self._origin = self._origin or place
        pair = _Pair(map_point, east_north_of(self._origin, place),
                     max(place.error_m or UNSTATED_ERROR_M, MIN_ERROR_M))
        if self._is_outlier(pair):
            self._first_outlier_s = self._first_outlier_s if self._outliers else time_s
            self._outliers += 1
            if self._outliers < MAX_OUTLIERS:
                return
            self._pairs.clear()
            self.moved_s = self._first_outlier_s
            self._origin, pair = place, replace(pair, east_north=0j)
        self._outliers = 0
        cell = (round(map_point.real / CELL_M), round(map_point.imag / CELL_M))
        self._pairs.pop(cell, None)
        self._pairs[cell] = pair
        if len(self._pairs) > KEPT_PAIRS:
            del self._pairs[next(iter(self._pairs))]
        self.anchor = self._fit(self._origin) or self.anchor

    def _is_outlier(self, new: _Pair) -> bool:
        """Whether its distances to the other pairs differ between the map and the Earth."""
        if not self._pairs:
            return False
        residuals = [abs(abs(new.map_point - old.map_point) - abs(new.east_north - old.east_north))
                     / math.hypot(new.error_m, old.error_m) for old in self._pairs.values()]
        return abs(new.east_north) > MAX_RANGE_M or bool(np.median(residuals) > OUTLIER_ERRORS)

    def _fit(self, origin: Place) -> Anchor | None:
        """The least-squares translation and rotation, or None while the rotation is uncertain."""
        pairs = self._pairs.values()
        in_map = np.array([pair.map_point for pair in pairs])
        on_earth = np.array([pair.east_north for pair in pairs])
        map_centre, earth_centre = complex(in_map.mean()), complex(on_earth.mean())
        in_map, on_earth = in_map - map_centre, on_earth - earth_centre
        bearing_deg = self._bearing_deg
        if bearing_deg is None:
            bearing_deg = (90 - math.degrees(cmath.phase(np.vdot(in_map, on_earth)))) % 360

        # A receiver's error drifts slowly, so many fixes are trusted no more than one.
        stated_m = _rms(np.array([pair.error_m for pair in pairs]))
        residual_m = _rms(on_earth - in_map * turn_for(bearing_deg))
        error_m, spread_m = max(stated_m, residual_m), _rms(in_map)
        if self._bearing_deg is None:
            if error_m > MAX_BEARING_ERROR_RAD * spread_m:
                return None
            bearing_error_rad = error_m / spread_m
        else:  # a wrong bearing shows as a residual that is larger than the fixes' own error
            bearing_error_rad = (residual_m / spread_m if residual_m > stated_m and spread_m
                                 else 0.0)
        return Anchor(moved(origin, earth_centre, error_m), bearing_deg, map_centre,
                      bearing_error_rad)


def _check_stamp(time_s: float) -> None:
    if time_s <= 0:
        raise InputError('it has no stamp, so fix and pose cannot be paired')


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))
