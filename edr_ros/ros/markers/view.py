"""The part of the map that `config/triage.rviz` opens on. Lengths are in symbol sizes."""
from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

PANEL_RADIUS = 11.75  # of the discs of the summary and the list, which fill the left side
WIDTH, HEIGHT = 78.0, 4 * PANEL_RADIUS
MARGIN = 1.0  # so that a symbol at the edge is whole
# Casualties are shown in the field, to the right of the panel.
_FIELD = complex(WIDTH - 2 * PANEL_RADIUS - 2 * MARGIN, HEIGHT - 2 * MARGIN)
_LIST = complex(PANEL_RADIUS - WIDTH / 2, -PANEL_RADIUS)


@dataclass(frozen=True)
class View:
    """A rectangle of the map."""

    centre: complex

    @classmethod
    def with_list_at(cls, point: complex) -> View:
        """The view that has its list of casualties there."""
        return cls(point - _LIST)

    @property
    def list_at(self) -> complex:
        """The centre of the list of casualties."""
        return self.centre + _LIST

    @property
    def summary_at(self) -> complex:
        """The centre of the summary, above the list."""
        return self.centre + _LIST.conjugate()

    def holds(self, point: complex) -> bool:
        """Whether a symbol there is in sight, and clear of the panel."""
        offset = point - self.centre - PANEL_RADIUS
        return abs(offset.real) <= _FIELD.real / 2 and abs(offset.imag) <= _FIELD.imag / 2


@functools.lru_cache(maxsize=1)
def following(view: View, points: tuple[complex, ...], weights: tuple[int, ...]) -> View:
    """The view that holds the most weight. It is the same one unless another holds more."""
    held = [view.holds(point) for point in points]
    if all(held):
        return view
    at, weight = np.array(points), np.array(weights, float)
    # Some best field has a point on its left edge, and a point on its bottom edge.
    in_x, in_y = ((values >= values[:, None]) & (values < values[:, None] + length)
                  for values, length in ((at.real, _FIELD.real), (at.imag, _FIELD.imag)))
    scores = (in_x * weight) @ in_y.T
    left, bottom = np.unravel_index(scores.argmax(), scores.shape)
    if scores[left, bottom] <= weight[held].sum():
        return view
    best = at[in_x[left] & in_y[bottom]]
    middle = complex(best.real.min() + best.real.max(), best.imag.min() + best.imag.max()) / 2
    return View(middle - PANEL_RADIUS)
