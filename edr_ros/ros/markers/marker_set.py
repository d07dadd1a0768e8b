"""Turns the map's items into `Marker` messages, and sends only what has changed.

The markers keep to these rules, found in the source of rviz on Humble and Jazzy:

- `MarkerCommon` refuses numbers that are not finite, and reports an id that occurs twice.
- `MovableText` looks up a glyph for each byte and builds nothing for empty text, so text is ASCII
  and never empty.
- `TextViewFacingMarker` takes the width of a space from `scale.x`, and its default ignores the
  text's height.
- `TriangleListMarker` needs whole triangles, and draws them unlit when each corner has a colour.
- `MarkerBase` transforms at the marker's stamp, so stamps are zero.
"""
from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping

from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from edr_ros.ros.markers.items import Face, Figure, Item, Key, Layer, Text
from edr_ros.ros.markers.lettering import LINE_HEIGHT, SPACE_WIDTH
from edr_ros.views.legend import WHITE, Rgb
from edr_ros.wire.stamps import fill_stamp

LAYER_STEP_M = 0.05  # enough that rviz's depth buffer keeps the layers apart
# Short of opaque, a backing leaves the depth buffer alone, and cuts no text in a tilted view.
BACKING_ALPHA = 0.999


class MarkerSet:
    """Remembers what viewers have been sent. Markers keep their ids, so rviz updates in place."""

    def __init__(self, frame_id: str, size_m: float) -> None:
        self._frame_id, self._size_m = frame_id, size_m
        self._sent: dict[Key, tuple[Item, Marker]] = {}
        self._ids = itertools.count()

    def update(self, items: Mapping[Key, Item], repeat: bool, lifetime_s: float) -> list[Marker]:
        """The markers that bring a viewer up to date; with `repeat`, the unchanged ones too."""
        markers = []
        for key in self._sent.keys() - items.keys():
            _, gone = self._sent.pop(key)
            markers.append(Marker(header=gone.header, ns=gone.ns, id=gone.id,
                                  action=Marker.DELETE))
        for key, item in items.items():
            before, marker = self._sent.get(key, (None, None))
            if marker is None or item != before:
                number = next(self._ids) if marker is None else marker.id
                marker = self._marker(key[0], number, item)
                self._sent[key] = item, marker
            elif not repeat:
                continue
            if not (isinstance(item, Figure) and item.lasting):
                fill_stamp(marker.lifetime, lifetime_s)
            markers.append(marker)
        return markers

    def _marker(self, namespace: str, number: int, item: Item) -> Marker:
        # The stamp stays zero, which asks for the newest transform whatever the viewer's clock.
        marker = Marker(ns=namespace, id=number, action=Marker.ADD, color=_rgba(WHITE))
        marker.header.frame_id = self._frame_id
        place, scale, size_m = marker.pose.position, marker.scale, float(self._size_m)
        place.x, place.y = item.at.real * size_m, item.at.imag * size_m
        match item:
            case Figure():
                marker.type = Marker.TRIANGLE_LIST
                scale.x, scale.y, scale.z = size_m, size_m, 1.0
                for face in item.faces:
                    marker.points.extend(_points(face))
                    alpha = BACKING_ALPHA if face.layer == Layer.BACKING else 1.0
                    marker.colors.extend([_rgba(face.fill, alpha)] * len(face.corners))
            case Text():
                marker.type = Marker.TEXT_VIEW_FACING
                marker.text, marker.color = item.text, _rgba(item.ink)
                scale.y = scale.z = LINE_HEIGHT * item.zoom * size_m
                scale.x = 2 * SPACE_WIDTH * item.zoom * size_m  # rviz halves it
                place.z = Layer.TEXT * LAYER_STEP_M
        return marker


@functools.lru_cache(maxsize=256)
def _points(face: Face) -> list[Point]:
    return [Point(x=corner.real, y=corner.imag, z=face.layer * LAYER_STEP_M)
            for corner in face.corners]


def _rgba(rgb: Rgb, alpha: float = 1.0) -> ColorRGBA:
    red, green, blue = (part / 255 for part in rgb)
    return ColorRGBA(r=red, g=green, b=blue, a=alpha)
