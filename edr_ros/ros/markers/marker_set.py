"""Turns the map's items into `Marker` messages, and sends only what has changed.

The markers keep to these rules, found in the source of rviz on Humble and Jazzy:

- `MarkerCommon` refuses numbers that are not finite, and reports an id that occurs twice.
- `MovableText` looks up a glyph for each byte and builds nothing for empty text, so text is ASCII
  and never empty.
- `TextViewFacingMarker` takes the width of a space from `scale.x`, and its default ignores the
  text's height.
- `TriangleListMarker` needs whole triangles, and draws them unlit when each corner has a colour.
- `MarkerBase` transforms at the marker's stamp and counts its lifetime in ROS time, so stamps are
  zero, and a replay's markers have no lifetime.
"""
from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping

from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from edr_ros.ros.markers.map_layout import RING_RADIUS, Item, Key, Ring, Shape, Text
from edr_ros.triage.observation import Colour
from edr_ros.views.legend import ATTENTION, SYMBOLS, WHITE, Outline, Rgb, polygon
from edr_ros.wire.stamps import fill_stamp

# Lengths are in symbol sizes.
# The white rim makes a black symbol visible on a dark background.
RIM_RADIUS, BODY_RADIUS, HOLE_RADIUS = 0.56, 0.46, 0.24
RING_WIDTH = 0.08
LAYER_STEP = 0.06  # between flat layers, so that they do not flicker through each other
TEXT_LIFT = 0.4

RING_CORNERS = 20
HOLE_FILL: Rgb = (110, 110, 110)
# Rviz takes scale.x as twice the width of a space. Left at zero, a space is over half a metre.
SPACE_PER_HEIGHT = 0.55


class MarkerSet:
    """Remembers what viewers have been sent. Markers keep their ids, so rviz updates in place."""

    def __init__(self, size_m: float, lifetime_s: float) -> None:
        self._size_m = size_m
        self._lifetime_s = lifetime_s
        self._sent: dict[Key, tuple[Item, Marker]] = {}
        self._ids = itertools.count()

    def update(self, items: Mapping[Key, Item], repeat: bool) -> list[Marker]:
        """The markers that bring a viewer up to date; with `repeat`, the unchanged ones too."""
        markers = []
        for key in self._sent.keys() - items.keys():
            _, gone = self._sent.pop(key)
            markers.append(Marker(header=gone.header, ns=gone.ns, id=gone.id,
                                  action=Marker.DELETE))
        for key, item in items.items():
            before, marker = self._sent.get(key, (None, None))
            if item != before:
                number = next(self._ids) if marker is None else marker.id
                marker = self._marker(key[0], number, item)
                self._sent[key] = item, marker
            if item != before or repeat:
                markers.append(marker)
        return markers

    def _marker(self, namespace: str, number: int, item: Item) -> Marker:
        # The stamp stays zero, which asks for the newest transform whatever the viewer's clock.
        marker = Marker(ns=namespace, id=number, action=Marker.ADD, color=_rgba(WHITE))
        marker.header.frame_id = item.at.frame_id
        fill_stamp(marker.lifetime, self._lifetime_s)
        place, scale, size_m = marker.pose.position, marker.scale, self._size_m
        place.x, place.y, place.z = float(item.at.x), float(item.at.y), float(item.at.z)
        scale.x = scale.y = scale.z = size_m
        match item:
            case Shape():
                marker.type = Marker.TRIANGLE_LIST
                marker.points, marker.colors = _symbol(item.colour, item.hollow)
            case Ring():
                marker.type = Marker.TRIANGLE_LIST
                marker.points, marker.colors = _ring()
            case Text():
                marker.type = Marker.TEXT_VIEW_FACING
                marker.text, marker.color = item.text, _rgba(item.ink)
                scale.y = scale.z = item.height * size_m
                scale.x = SPACE_PER_HEIGHT * scale.z
                place.z += TEXT_LIFT * size_m
        return marker


@functools.cache
def _symbol(colour: Colour, hollow: bool) -> tuple[list[Point], list[ColorRGBA]]:
    """Triangles with a colour at each corner, which rviz draws unlit and so in the true colour."""
    symbol = SYMBOLS[colour]
    layers = [(RIM_RADIUS, WHITE), (BODY_RADIUS, symbol.fill)]
    if hollow:
        layers.append((HOLE_RADIUS, HOLE_FILL))
    points: list[Point] = []
    colours: list[ColorRGBA] = []
    for layer, (radius, fill) in enumerate(layers, start=1):
        centre = Point(z=layer * LAYER_STEP)
        for start, end in itertools.pairwise(_closed(symbol.outline, radius, centre.z)):
            points += [centre, start, end]
            colours += [_rgba(fill)] * 3
    return points, colours


@functools.cache
def _ring() -> tuple[list[Point], list[ColorRGBA]]:
    inner, outer = (_closed(polygon(RING_CORNERS), radius, LAYER_STEP)
                    for radius in (RING_RADIUS - RING_WIDTH, RING_RADIUS))
    points = []
    for index in range(RING_CORNERS):
        points += [inner[index], outer[index], outer[index + 1],
                   inner[index], outer[index + 1], inner[index + 1]]
    return points, [_rgba(ATTENTION)] * len(points)


def _closed(outline: Outline, radius: float, z: float) -> list[Point]:
    return [Point(x=x * radius, y=y * radius, z=z) for x, y in (*outline, outline[0])]


def _rgba(rgb: Rgb) -> ColorRGBA:
    red, green, blue = (part / 255 for part in rgb)
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)
