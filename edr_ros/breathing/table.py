"""The breathing methods by name."""
from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from edr_ros.breathing.estimator import Estimator
from edr_ros.breathing.fusion import FusionEstimator
from edr_ros.breathing.papers import ica, modulation, spline, ten_features, wavelet
from edr_ros.breathing.papers.features import FEATURES
from edr_ros.errors import unknown_name


@dataclass(frozen=True)
class Method:
    """How to make a method's estimator from a sample rate, and which detector feeds it."""

    new_estimator: Callable[[float], Estimator]
    detector: str | None = None  # None: the beats that the monitor finds for the heart rate


DEFAULT_METHOD = 'fusion'
METHODS: dict[str, Method] = {
    'fusion': Method(FusionEstimator),
    'ica': Method(ica.IcaEstimator, 'emd'),
    **{name: Method(partial(ten_features.FeatureEstimator, name, 'mason'), 'pan_tompkins')
       for name in FEATURES},
    **{f'{name}_ar': Method(partial(ten_features.FeatureEstimator, name, 'ar'), 'pan_tompkins')
       for name in FEATURES},
    'wavelet': Method(wavelet.WaveletEstimator),
    'modulation': Method(modulation.ModulationEstimator),
    **{f'spline_{name}': Method(partial(spline.SplineEstimator, name)) for name in spline.SOURCES},
    'spline': Method(spline.AdaptiveSplineEstimator),
}


def find_method(name: str) -> Method:
    """The method of that name."""
    if name not in METHODS:
        raise unknown_name('method', name, METHODS)
    return METHODS[name]
