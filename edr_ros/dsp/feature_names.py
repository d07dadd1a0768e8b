"""Names a network's features, so that code picks them by name and weights are tied to them."""
from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import numpy.typing as npt


class Layout:
    """Groups of features in a fixed order. Each group has a label for each of its members."""

    def __init__(self, groups: Mapping[str, Iterable[object]]) -> None:
        names: list[str] = []
        self._places: dict[str, slice] = {}
        for group, labels in groups.items():
            first = len(names)
            names += [f'{group}: {label}' for label in labels]
            self._places[group] = slice(first, len(names))
        self.names = tuple(names)

    def places(self, *names: str) -> npt.NDArray[np.int64]:
        """The indices of the features with these names."""
        return np.array([self.names.index(name) for name in names])

    def joined(self, groups: Mapping[str, npt.ArrayLike], *shape: int) -> npt.NDArray[np.float32]:
        """Stack the groups' values along the first axis, broadcasting each to `shape`."""
        features = np.empty((len(self.names), *shape), np.float32)
        for group, place in self._places.items():
            features[place] = groups[group]
        return features
