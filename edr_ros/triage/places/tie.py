"""What is known of where one frame lies in another."""
from __future__ import annotations

import cmath
import json
import math
from dataclasses import astuple, dataclass

from edr_ros.errors import InputError
from edr_ros.support.text import MAX_ID_LENGTH
from edr_ros.triage.places.geodesy import Anchor, Place

MAP = 'map'  # the incident's frame
EARTH = 'wgs84'  # a position in this frame has the longitude as x, and the latitude as y


@dataclass(frozen=True)
class Tie:
    """The point `x`, `y` of a level frame is at `parent_x`, `parent_y` on the map or the Earth."""

    frame_id: str
    parent: str
    parent_x: float
    parent_y: float
    yaw_rad: float  # of its x axis, anticlockwise from the map's, or from east
    x: float = 0.0
    y: float = 0.0
    error_m: float = 0.0  # zero where it is not known
    yaw_error_rad: float = 0.0

    def __post_init__(self) -> None:
        if not (self.parent in (MAP, EARTH) and self.frame_id not in ('', EARTH, self.parent)
                and len(self.frame_id) <= MAX_ID_LENGTH
                and all(map(math.isfinite, astuple(self)[2:]))):
            raise InputError(f'a tie needs a frame, the parent {MAP} or {EARTH}, and numbers')
        if self.parent == EARTH:
            Place(self.parent_y, self.parent_x)

    @classmethod
    def of_anchor(cls, frame_id: str, anchor: Anchor) -> Tie:
        """A frame's tie to the Earth."""
        place, point = anchor.place, anchor.map_point
        return cls(frame_id, EARTH, place.longitude_deg, place.latitude_deg,
                   math.radians(90 - anchor.x_axis_bearing_deg), point.real, point.imag,
                   place.error_m or 0.0, anchor.bearing_error_rad)

    @classmethod
    def parse(cls, text: str) -> Tie:
        """The one whose `text` this is. Raises InputError."""
        try:
            return cls(*json.loads(text))
        except (TypeError, ValueError, OverflowError, RecursionError) as error:
            raise InputError(f'{text[:80]!r} is no tie of a frame: {error}') from None

    @property
    def text(self) -> str:
        """Its fields as a JSON list, in which form it travels and is stored."""
        return json.dumps(astuple(self), separators=(',', ':'))

    @property
    def anchor(self) -> Anchor:
        """Of a tie to the Earth."""
        return Anchor(Place(self.parent_y, self.parent_x, self.error_m or None),
                      90 - math.degrees(self.yaw_rad), complex(self.x, self.y), self.yaw_error_rad)

    def to_map(self, point: complex) -> complex:
        """Of a tie to the map: where a point of the frame is there."""
        return (complex(self.parent_x, self.parent_y)
                + (point - complex(self.x, self.y)) * cmath.rect(1, self.yaw_rad))

    def from_map(self, point: complex) -> complex:
        """The reverse of that."""
        return (complex(self.x, self.y)
                + (point - complex(self.parent_x, self.parent_y)) * cmath.rect(1, -self.yaw_rad))
