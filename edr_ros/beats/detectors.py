"""The R-peak detectors by name."""
from __future__ import annotations

from collections.abc import Callable

from edr_ros.beats.adaptive import AdaptiveDetector
from edr_ros.beats.detector import Detector
from edr_ros.beats.emd import EmdDetector
from edr_ros.beats.pan_tompkins import PanTompkinsDetector
from edr_ros.errors import unknown_name

DEFAULT_DETECTOR = 'adaptive'
DETECTORS: dict[str, Callable[[float], Detector]] = {
    'adaptive': AdaptiveDetector,
    'emd': EmdDetector,
    'pan_tompkins': PanTompkinsDetector,
}


def new_detector(name: str, sample_rate_hz: float) -> Detector:
    """A fresh detector for one stream."""
    if name not in DETECTORS:
        raise unknown_name('detector', name, DETECTORS)
    return DETECTORS[name](sample_rate_hz)
