"""The default breathing method: many per-beat series, fused in the spectrum and tracked.

1. `beat_log` aligns each beat with a template, once `tones` has removed vibration and hum.
   `likeness` drops ectopic beats and weighs the rest.
2. `series` makes 41 series: QRS size and shape, T wave, interval, baseline, muscle noise and their
   common parts. Two speak against a rhythm: a pacemaker's spike, and the pattern of ectopic beats.
3. `between` takes the beats out, which leaves breathing without aliases and the cadence of steps.
4. `spectra` takes each one's spectrum in windows of four lengths.
5. `frames` describes each rate from 3 to 93 a minute in each 5 s, and a network scores it.
6. `tracker` follows the rate through six frames, avoiding those that a `cadence` mimics.
   `counting` counts breaths along that track, so that a changing rate gives its true mean.
   `aliasing` and `evidence` say how well it fits.
7. `sequence_model` follows single breaths in the `traces`, and weighs them against the track. It
   gives a `posterior`: the rate's distribution, and the probability that breathing has stopped.
8. `conclusion` makes a rate, two rates or a range of that, minding the `safeguards`.
"""
from edr_ros.monitor.breathing.fusion.fusion_estimator import FusionEstimator

__all__ = ['FusionEstimator']
