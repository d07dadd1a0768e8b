"""The breathing methods by name."""
from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from edr_ros.errors import unknown_name
from edr_ros.monitor.breathing.estimator import PUBLISHED_SUFFIX, Estimator, is_as_published
from edr_ros.monitor.breathing.fusion import FusionEstimator
from edr_ros.monitor.breathing.papers import ica, modulation, spline, ten_features, wavelet
from edr_ros.monitor.breathing.papers.live import AsPublished, Guarded


@dataclass(frozen=True)
class Method:
    """How to make a method's estimator from a sample rate, and which detector feeds it."""

    new_estimator: Callable[[float], Estimator]
    detector: str | None = None  # None: the beats that the monitor finds for the heart rate


PAPERS = {  # each with its detector
    'ica': (ica.PAPER, 'emd'),
    **{name: (paper, 'pan_tompkins') for name, paper in ten_features.PAPERS.items()},
    'wavelet': (wavelet.PAPER, None),
    'modulation': (modulation.PAPER, None),
    **{name: (paper, None) for name, paper in spline.PAPERS.items()},
}
DEFAULT_METHOD = 'fusion'
METHODS: dict[str, Method] = {
    'fusion': Method(FusionEstimator),
    **{name: Method(partial(Guarded, paper), detector)
       for name, (paper, detector) in PAPERS.items()},
}
PUBLISHED_METHODS = {name + PUBLISHED_SUFFIX: Method(partial(AsPublished, paper), detector)
                     for name, (paper, detector) in PAPERS.items()}


def find_method(name: str) -> Method:
    """The method of that name."""
    methods = PUBLISHED_METHODS if is_as_published(name) else METHODS
    if name not in methods:
        raise unknown_name('method', name, methods)
    return methods[name]
