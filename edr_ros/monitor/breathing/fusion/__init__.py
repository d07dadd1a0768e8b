"""The default breathing method: many per-beat series, fused in the spectrum and tracked.

1. `beats` aligns each beat with a template, and `likeness` drops ectopic ones and weighs the rest.
2. `series` makes 41 series: QRS size and shape, T wave, interval, baseline, muscle noise and their
   common parts. Two speak against a rhythm: a pacemaker's spike, and the pattern of ectopic beats.
3. `between` takes the beats out, which leaves breathing without aliases and the cadence of steps.
4. `spectra` takes each one's spectrum in windows of four lengths.
5. `frames` describes each rate from 3 to 63 a minute in each 5 s, and a network scores it.
6. `tracker` follows the rate through six frames, and `counting` counts breaths along that track,
   so that steps and ramps give their true mean.
7. `aliasing` and `evidence` feed a last network, and `estimator` gives its verdict.
8. `apnoea` tells when a clear rhythm goes while the beats stay as clean as before.
"""
from edr_ros.monitor.breathing.fusion.fusion_estimator import FusionEstimator

__all__ = ['FusionEstimator']
