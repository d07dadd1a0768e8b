"""Finds free spots on the map. Lengths are in symbol sizes.

Rviz keeps text upright while the map turns beneath it. So everything claims a disc, and what does
not overlap at one angle overlaps at none.
"""
from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np

from edr_ros.ros.markers.geometry import SYMBOL_RADIUS
from edr_ros.ros.markers.view import HEIGHT, PANEL_RADIUS, WIDTH, View

STEP = 0.7  # between the spots that are tried
GAP = 0.02
SYMBOL_REACH = 16.0  # there is room for some 200 symbols within this


@dataclass(frozen=True)
class Wish:
    """A label's wish for room."""

    anchor: complex
    radii: tuple[float, ...]  # of its forms, the briefest first
    reach: float  # how far its edge may be from the anchor


@dataclass(frozen=True)
class Spot:
    """The room that a label was given."""

    at: complex
    form: int


@functools.lru_cache(maxsize=1)
def spread(points: tuple[complex, ...]) -> tuple[complex, ...]:
    """Where the symbols go. One that would touch an earlier one steps aside."""
    centres = np.zeros(len(points), complex)
    for index, point in enumerate(points):
        earlier = centres[:index] - point
        centres[index] = point
        if (abs(earlier) < 2 * SYMBOL_RADIUS).any():
            near = earlier[abs(earlier) < SYMBOL_REACH + 2 * SYMBOL_RADIUS]
            free = _clear(_rings(STEP, SYMBOL_REACH), SYMBOL_RADIUS, near,
                          np.full(len(near), SYMBOL_RADIUS))
            centres[index] += free[0] if len(free) else 0
    return tuple(map(complex, centres))


@functools.lru_cache(maxsize=2)
def find_spots(wishes: tuple[Wish, ...], taken: tuple[tuple[complex, float], ...],
               view: View) -> tuple[Spot | None, ...]:
    """A spot for each label, clear of the discs in `taken`, of the panel and of each other.

    In the order given, each gets room for its briefest form. Then each grows as far as it can.
    A line from a label to its anchor crosses nothing, unless the label would have no room at all.
    """
    fixed = [*taken, (view.summary_at, PANEL_RADIUS), (view.list_at, PANEL_RADIUS)]
    anchors = np.array([wish.anchor for wish in wishes] + [centre for centre, _ in fixed])
    centres = anchors.copy()
    radii = np.array([-math.inf] * len(wishes) + [radius for _, radius in fixed])
    spots: list[Spot | None] = [None] * len(wishes)

    def settle(index: int, form: int) -> bool:
        wish, radius = wishes[index], wishes[index].radii[form]
        near = abs(centres - wish.anchor) < wish.reach + 2 * radius + radii
        near[index] = False
        starts, ends = anchors[near] - wish.anchor, centres[near] - wish.anchor
        free = _clear(_tried(wish, radius, view), radius, ends, radii[near])
        tidy = _uncrossed(free, radius, starts, ends, radii[near])
        choice = tidy if len(tidy) or form else free
        if len(choice):
            at = wish.anchor + complex(choice[0])
            spots[index], centres[index], radii[index] = Spot(at, form), at, radius
        return bool(len(choice))

    for index in [index for index in range(len(wishes)) if settle(index, 0)]:
        for form in range(len(wishes[index].radii) - 1, 0, -1):
            if settle(index, form):
                break
    for index in [index for index, spot in enumerate(spots) if spot is None]:
        settle(index, 0)  # those that grew may have moved out of the way
    return tuple(spots)


def _tried(wish: Wish, radius: float, view: View) -> np.ndarray:
    """Spots as seen from the anchor. If that is in sight, so are they."""
    tried = _rings(radius + SYMBOL_RADIUS + GAP, radius + wish.reach)
    if not view.holds(wish.anchor):
        return tried
    seen = wish.anchor + tried - view.centre
    return tried[(abs(seen.real) + radius <= WIDTH / 2) & (abs(seen.imag) + radius <= HEIGHT / 2)]


def _clear(tried: np.ndarray, radius: float, centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Those of the tried spots at which a disc touches no other."""
    for index in np.argsort(abs(centres)):
        tried = tried[abs(tried - centres[index]) >= radius + radii[index]]
        if not len(tried):
            break
    return tried


def _uncrossed(free: np.ndarray, radius: float, anchors: np.ndarray, centres: np.ndarray,
               radii: np.ndarray) -> np.ndarray:
    """Those whose line from the origin crosses no disc, and whose disc is on no other's line."""
    spots = free[:, None]
    crosses = (_from_line(centres, 0j, spots) < radii) & (abs(centres) > radii)
    is_crossed = _from_line(spots, anchors, centres) < radius
    return free[~(crosses | is_crossed).any(axis=1)]


def _from_line(point: np.ndarray, start: np.ndarray | complex, end: np.ndarray) -> np.ndarray:
    along, offset = end - start, point - start
    share = (offset * along.conjugate()).real / np.maximum(abs(along) ** 2, GAP ** 2)
    return abs(offset - share.clip(0, 1) * along)


@functools.lru_cache(maxsize=256)
def _rings(nearest: float, farthest: float) -> np.ndarray:
    """Spots around the origin: the nearest first, and each ring from below the origin on."""
    rings = []
    for distance in np.arange(nearest, farthest, STEP):
        count = math.ceil(math.tau * distance / STEP)
        rings.append(-1j * distance * np.exp(1j * math.tau * np.arange(count) / count))
    return np.concatenate(rings)
