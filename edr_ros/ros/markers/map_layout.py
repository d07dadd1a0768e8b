"""Lays the incident out on the map."""
from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from edr_ros.ros.markers import captions, geometry, lettering, panel
from edr_ros.ros.markers.items import Figure, Item, Key
from edr_ros.ros.markers.lettering import Line
from edr_ros.ros.markers.room import Spot, Wish, find_spots, spread
from edr_ros.ros.markers.view import PANEL_RADIUS, View, following
from edr_ros.triage.attention import Attention
from edr_ros.triage.incident.about import About
from edr_ros.triage.observation import Colour, Position
from edr_ros.triage.pose import RobotPlace
from edr_ros.views.legend import Rgb, position_text
from edr_ros.views.roster import Listing

MAX_DISTANCE_M = 1e7  # beyond any map on Earth; rviz draws in 32-bit numbers
CROWD = 20  # with more than this on the map, only the urgent get whole labels
FAR_REACH, NEAR_REACH = 8.0, 6.0  # in symbol sizes: for labels that are needed, and the others
MAX_PANEL_ZOOM = 1.4  # a panel with few words has them larger
PANEL_RING_WIDTH = 0.3
ROBOT_INK: Rgb = (200, 160, 255)
SILENT_ROBOT_INK: Rgb = (140, 140, 140)


@dataclass(frozen=True)
class _Label:
    listing: Listing
    forms: list[list[Line]]
    wish: Wish


class MapLayout:
    """Remembers the view, which moves only when another would show more of those who matter."""

    def __init__(self, frame_id: str, size_m: float, view: View, movable: bool = True) -> None:
        self._frame_id, self._size_m, self._movable = frame_id, size_m, movable
        self.view = view

    def items(self, listings: Sequence[Listing], about: About,
              silence: str = '') -> dict[Key, Item]:
        """All that is on the map. `listings` has the most urgent first.

        `silence` says that triage is not heard, and is empty while it is.
        """
        present = [each for each in listings if not each.state.discharged]
        found = [(each, self._point(each.state.position)) for each in present]
        unplaced = [each for each, point in found if point is None]
        placed = [each for each, point in found if point is not None]
        points = tuple(point for _, point in found if point is not None)
        centres = spread(points)
        if self._movable:
            self.view = following(self.view, centres, _weights(placed))

        items: dict[Key, Item] = {}
        for listing, point, centre in zip(placed, points, centres, strict=True):
            items.update(_symbol(listing, point, centre))
        taken = [(centre, geometry.SYMBOL_RADIUS) for centre in centres]
        wanted = _wanted_labels(placed, centres)
        spots = find_spots(tuple(each.wish for each in wanted), tuple(taken), self.view)
        for label, spot in zip(wanted, spots, strict=True):
            if spot:
                items.update(_label(('labels', label.listing.state.casualty_id), label.wish, spot,
                                    label.forms[spot.form]))
                taken.append((spot.at, label.wish.radii[spot.form]))
        items.update(self._robots(about.robots, taken, bool(silence)))

        out_of_view = [each for each, centre in zip(placed, centres, strict=True)
                       if not self.view.holds(centre)]
        items.update(_panel('summary', self.view.summary_at,
                            panel.summary(about, silence, present, unplaced, out_of_view),
                            ringed=bool(silence or about.problems)))
        items.update(_panel('list', self.view.list_at,
                            panel.casualty_list(self._entries(unplaced, wanted, spots))))
        # It lies under the summary's backing, and comes to light if that expires.
        items[panel.NAMESPACE, 'warning'] = Figure(self.view.summary_at, (geometry.warning(),),
                                                   lasting=True)
        return items

    def _point(self, position: Position | None) -> complex | None:
        if (position is None or position.frame_id.removeprefix('/') != self._frame_id
                or max(abs(position.x), abs(position.y)) > MAX_DISTANCE_M):
            return None
        return complex(position.x, position.y) / self._size_m

    def _entries(self, unplaced: Sequence[Listing], wanted: Sequence[_Label],
                 spots: Sequence[Spot | None]) -> list[tuple[Listing, str]]:
        """Who is listed, and where they are unless a label in sight shows it."""
        entries = [(each, _whereabouts(each)) for each in unplaced]
        for label, spot in zip(wanted, spots, strict=True):
            if spot is None or not self.view.holds(label.wish.anchor):
                entries.append((label.listing, _whereabouts(label.listing)))
            elif label.forms[spot.form] != label.forms[-1]:
                entries.append((label.listing, ''))
        # What must be said, and is not in sight elsewhere, is the last to be left out.
        return sorted(entries, key=lambda each: (not (each[1] and captions.is_needed(each[0])),
                                                 not captions.is_urgent(each[0])))

    def _robots(self, robots: Sequence[RobotPlace], taken: Sequence[tuple[complex, float]],
                is_silent: bool) -> dict[Key, Item]:
        """Their names get the room that is left, so that a moving robot shifts no other label."""
        ink = SILENT_ROBOT_INK if is_silent else ROBOT_INK
        items: dict[Key, Item] = {}
        names: dict[Key, tuple[Wish, list[Line]]] = {}
        for index, robot in enumerate(robots):
            key = 'robots', str(index)  # names may be empty, or the same
            if (at := self._point(robot.pose.position)) is None:
                continue
            items[key] = Figure(at, (geometry.robot(robot.pose.yaw_rad, ink),))
            if robot.goal and (goal := self._point(robot.goal.position)) is not None:
                items['goals', str(index)] = Figure(goal, (
                    geometry.goal(robot.goal.yaw_rad, ink), geometry.route(at - goal, ink)))
            lines = [Line(lettering.short_name(robot.name).strip() or 'robot', ink, 'robots')]
            names[key] = Wish(at, (lettering.radius(lines),), FAR_REACH), lines
        spots = find_spots(tuple(wish for wish, _ in names.values()), tuple(taken), self.view)
        for (name, (wish, lines)), spot in zip(names.items(), spots, strict=True):
            if spot:
                items.update(_label(name, wish, spot, lines))
        return items


def _whereabouts(listing: Listing) -> str:
    return f'at {position_text(listing.state)}' if listing.state.position else 'no position'


def _weights(listings: Sequence[Listing]) -> tuple[int, ...]:
    """A red outweighs all others together, and someone urgent all who are not."""
    return tuple(len(listings) ** (captions.is_urgent(each)
                                   + (each.state.assessment.colour is Colour.RED))
                 for each in listings)


def _symbol(listing: Listing, point: complex, centre: complex) -> dict[Key, Item]:
    casualty_id, assessment = listing.state.casualty_id, listing.state.assessment
    faces = geometry.symbol(assessment.colour, listing.stale)
    if centre != point:
        faces += (geometry.pointer(point - centre),)
    items: dict[Key, Item] = {('symbols', casualty_id): Figure(centre, faces)}
    if assessment.attention > Attention.TECHNICAL:  # a fault of the patch has only its mark
        items['attention', casualty_id] = Figure(centre, (geometry.attention_ring(),))
    return items


def _wanted_labels(placed: Sequence[Listing], centres: Sequence[complex]) -> list[_Label]:
    """The urgent first, then those with care to tell of, and the others unless in a crowd."""
    wanted, is_crowd = [], len(placed) > CROWD
    for listing, centre in zip(placed, centres, strict=True):
        is_urgent, is_needed = captions.is_urgent(listing), captions.is_needed(listing)
        if is_needed or not is_crowd:
            forms = captions.forms(listing)[:1 if is_crowd and not is_urgent else None]
            wanted.append(_Label(listing, forms, Wish(
                centre, tuple(map(lettering.radius, forms)),
                FAR_REACH if is_needed else NEAR_REACH)))
    return sorted(wanted, key=lambda each: -each.wish.reach)


def _label(key: Key, wish: Wish, spot: Spot, lines: Sequence[Line]) -> dict[Key, Item]:
    radius = wish.radii[spot.form]
    faces = geometry.backing(radius), geometry.pointer(wish.anchor - spot.at, radius)
    return {(*key, 'backing'): Figure(spot.at, faces), **lettering.block(key[1:], spot.at, lines)}


def _panel(name: str, at: complex, lines: Sequence[Line], ringed: bool = False) -> dict[Key, Item]:
    if not lines:
        return {}
    # A backing is not quite opaque, and the warning would show faintly through a single one.
    faces = (*[geometry.backing(PANEL_RADIUS)] * 2,
             *[geometry.attention_ring(PANEL_RADIUS, PANEL_RING_WIDTH)] * ringed)
    zoom = min(MAX_PANEL_ZOOM, (PANEL_RADIUS - PANEL_RING_WIDTH) / lettering.radius(lines))
    return {(panel.NAMESPACE, name): Figure(at, faces),
            **lettering.block((name,), at, lines, zoom)}
