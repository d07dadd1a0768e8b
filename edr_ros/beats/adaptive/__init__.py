"""The default R-peak detector: peaks of slope energy, judged by shape and then by context.

The ECG is filtered to 1.5-32 Hz, with notches at 50 and 60 Hz, and resampled to 125 Hz. Each burst
of slope energy is a candidate. One perceptron scores its shape, scaled to its own size, and a
second weighs that against the likely beats of the last 12 s and the next 0.9 s. There is no
running threshold, so the detector cannot lock on to noise or go deaf after a spike.
"""
from edr_ros.beats.adaptive.adaptive_detector import AdaptiveDetector

__all__ = ['AdaptiveDetector']
