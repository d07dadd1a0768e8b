"""Random breathing: steady, irregular, drifting, stepping and stopping, at any rate."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edr_ros.dsp.samples import FloatArray
from fitting.example import Breathing, log_uniform, wander

SLOWEST, FASTEST = 4.0, 60.0


@dataclass(frozen=True)
class Lungs:
    """The labels, and the volume of air that goes with them."""

    breathing: Breathing
    depths: FloatArray  # one for each mark of the labels
    inhaling: float  # the share of a breath that is spent breathing in
    resting_s: float  # a slow breath is over after this long, and a pause follows
    levels: FloatArray | None = None  # the air that stays in the lungs at each mark
    # Of someone awake, at each mark: how much they fidget, as a share of what a breath moves.
    fidgets: FloatArray | None = None

    def fidgeting(self, random: np.random.Generator, times_s: FloatArray) -> FloatArray:
        """A random curve, about as slow as slow breathing, that moves only while they fidget."""
        assert self.fidgets is not None
        return (np.interp(times_s, self.breathing.times_s, self.fidgets)
                * wander(random, times_s, log_uniform(random, 0.8, 2.5)))

    def volume(self, times_s: FloatArray) -> FloatArray:
        """From 0 when empty to about 1."""
        marks_s, counts = self.breathing.times_s, self.breathing.counts
        index = np.clip(marks_s.searchsorted(times_s) - 1, 0, len(marks_s) - 2)
        period_s = marks_s[index + 1] - marks_s[index]
        active_s = np.minimum(period_s, np.maximum(self.resting_s, 0.55 * period_s))
        progress = np.interp((times_s - marks_s[index]) / active_s, [0, self.inhaling, 1],
                             [0, 0.5, 1])
        breathes = counts[index + 1] - counts[index]
        kept = 0 if self.levels is None else np.interp(times_s, marks_s, self.levels)
        return kept + np.sin(np.pi * progress) ** 2 * self.depths[index] * breathes


def any_rate(random: np.random.Generator) -> float:
    """A rate from the whole range, so that no network learns that fast breathing is rare."""
    if random.random() < 0.5:
        return random.uniform(SLOWEST, FASTEST + 2)
    return log_uniform(random, 6, 45)


def random_lungs(random: np.random.Generator, duration_s: float, usual: float,
                 fastest: float, unrest: float) -> Lungs:
    """Breathing that starts at the usual rate and stays under the fastest."""
    seconds = np.arange(-20.0, duration_s + 60)
    course = _course(random, seconds, usual, fastest, unrest)
    irregularity = random.choice([0.01, 0.04, 0.08, 0.13, 0.2, 0.28])
    irregularity *= unrest * min(1, (20 / usual) ** 0.5)
    shallower = random.uniform(0, 1.1)  # fast breaths are shallow
    apnoea_s = random.uniform(20, 0.8 * duration_s) if random.random() < 0.17 else np.inf
    # Breathing may also turn shallow, which must not pass for apnoea.
    shallow_s = random.uniform(25, 0.7 * duration_s) if random.random() < 0.15 else np.inf
    shallow = log_uniform(random, 0.15, 0.6)
    marks_s, counts, depths = [-random.uniform(1, 15)], [0.0], []
    while marks_s[-1] < duration_s + 15:
        rate = float(np.interp(marks_s[-1], seconds, course))
        stretch = np.exp(irregularity * np.clip(random.standard_t(5), -3, 4))
        sigh = 2.5 if random.random() < 0.1 * irregularity else 1.0
        depths.append(sigh * stretch ** 0.5 * np.exp(1.2 * irregularity * random.normal())
                      * (usual / rate) ** shallower * (shallow if marks_s[-1] > shallow_s else 1))
        if marks_s[-1] > apnoea_s:
            marks_s.append(marks_s[-1] + random.uniform(30, 120))
            counts.append(counts[-1])
            apnoea_s = np.inf
        else:
            marks_s.append(marks_s[-1] + 60 / rate * stretch)
            counts.append(counts[-1] + 1)
    return Lungs(Breathing(np.array(marks_s), np.array(counts)), np.array(depths),
                 inhaling=0.5 - unrest * random.uniform(-0.02, 0.2),
                 resting_s=log_uniform(random, 2.5, 20) / unrest)


def _course(random: np.random.Generator, seconds: FloatArray, usual: float,
            fastest: float, unrest: float) -> FloatArray:
    """The intended rate at each second."""
    drift = np.exp(unrest * random.uniform(0, 0.12)
                   * wander(random, seconds, random.uniform(10, 60)))
    course = np.full(len(seconds), usual)
    if random.random() < 0.5:
        time_s, rate = 0.0, usual
        knots = [(time_s, rate)]
        while time_s < seconds[-1]:
            time_s += log_uniform(random, 2, 90) if len(knots) > 1 else random.uniform(0, 70)
            knots.append((time_s, rate))
            time_s += random.uniform(0.1, 4) if random.random() < 0.4 else random.uniform(15, 90)
            rate = min(any_rate(random), fastest * random.uniform(0.7, 1))
            rate = random.uniform(SLOWEST, 9) if random.random() < 0.12 else rate
            knots.append((time_s, rate))
        times_s, rates = np.transpose(knots)
        course = np.exp(np.interp(seconds, times_s, np.log(rates)))
    return np.clip(course * drift, SLOWEST, FASTEST + 1)
