"""The default R-peak detector: peaks of slope energy, judged by shape and then by context."""
from edr_ros.beats.adaptive.detector import AdaptiveDetector

__all__ = ['AdaptiveDetector']
