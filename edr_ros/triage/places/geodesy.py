"""From metres in a robot's map to latitude and longitude on WGS 84.

The map is taken to be level, with y to the left of x as in REP 103. Heights are left out: a TAK
client then puts a marker on the ground.
"""
from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.errors import InputError

MAX_RANGE_M = 20_000.0  # a position further from its anchor is a mistake, such as UTM coordinates

_EQUATOR_RADIUS_M = 6_378_137.0
_FLATTENING = 1 / 298.257223563
_AXIS_RATIO_SQUARED = (1 - _FLATTENING) ** 2


@dataclass(frozen=True)
class Place:
    """A point on the Earth."""

    latitude_deg: float
    longitude_deg: float
    error_m: float | None = None  # horizontal; None when it is not known

    def __post_init__(self) -> None:
        if not (abs(self.latitude_deg) <= 90 and abs(self.longitude_deg) <= 180):
            raise InputError('latitude must be from -90 to 90 and longitude from -180 to 180, '
                             f'not {self.latitude_deg:g} and {self.longitude_deg:g}')


@dataclass(frozen=True)
class Anchor:
    """Ties a map to the Earth: where one of its points is, and which way it is turned."""

    place: Place
    x_axis_bearing_deg: float  # clockwise from true north: 90 when x points east
    map_point: complex = 0j  # x + iy, in metres
    bearing_error_rad: float = 0.0

    def locate(self, map_point: complex) -> Place | None:
        """Where a point of the map is, or None when it is out of range."""
        offset = map_point - self.map_point
        range_m = math.hypot(offset.real, offset.imag)
        if range_m > MAX_RANGE_M:
            return None
        error_m = self.place.error_m
        if error_m is not None:
            error_m = math.hypot(error_m, range_m * self.bearing_error_rad)
        return moved(self.place, offset * turn_for(self.x_axis_bearing_deg), error_m)


def parse_place(text: str) -> Place:
    """The place in a text such as '47.3769, 8.5417'."""
    try:
        latitude_deg, longitude_deg = map(float, text.split(','))
    except ValueError:
        raise InputError('give latitude and longitude in decimal degrees, such as '
                         f"'47.3769, -8.5417', not {text!r}") from None
    return Place(latitude_deg, longitude_deg)


def turn_for(x_axis_bearing_deg: float) -> complex:
    """The factor that turns a map's x + iy into east + i north."""
    return cmath.rect(1, math.radians(90 - x_axis_bearing_deg))


def moved(origin: Place, east_north: complex, error_m: float | None = None) -> Place:
    """The place that lies so many metres east and north of the origin."""
    east, north = _level_axes(origin)
    x, y, z = _earth_centred(origin) + east_north.real * east + east_north.imag * north
    latitude_rad = math.atan2(z, _AXIS_RATIO_SQUARED * math.hypot(x, y))
    return Place(math.degrees(latitude_rad), math.degrees(math.atan2(y, x)), error_m)


def east_north_of(origin: Place, place: Place) -> complex:
    """The metres east and north from the origin to a place near it."""
    east, north = _level_axes(origin)
    offset = _earth_centred(place) - _earth_centred(origin)
    return complex(offset @ east, offset @ north)


def _earth_centred(place: Place) -> FloatArray:
    latitude, longitude = math.radians(place.latitude_deg), math.radians(place.longitude_deg)
    sine, cosine = math.sin(latitude), math.cos(latitude)
    normal_m = _EQUATOR_RADIUS_M / math.sqrt(cosine**2 + _AXIS_RATIO_SQUARED * sine**2)
    return normal_m * np.array([cosine * math.cos(longitude), cosine * math.sin(longitude),
                                _AXIS_RATIO_SQUARED * sine])


def _level_axes(place: Place) -> tuple[FloatArray, FloatArray]:
    """The unit vectors that point east and north."""
    latitude, longitude = math.radians(place.latitude_deg), math.radians(place.longitude_deg)
    east = np.array([-math.sin(longitude), math.cos(longitude), 0.0])
    north = np.array([-math.sin(latitude) * math.cos(longitude),
                      -math.sin(latitude) * math.sin(longitude), math.cos(latitude)])
    return east, north
