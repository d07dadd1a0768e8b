"""Simulated people whom a ward seldom shows: awake, holding their breath, or very young."""
from __future__ import annotations

from dataclasses import replace

import numpy as np

from fitting import heart
from fitting.example import Breathing, Example, log_uniform, wander
from fitting.lungs import Lungs, any_rate, random_lungs

INFANT_SPEED = 1.5  # an infant is simulated as an adult who is played this much faster
INFANT_SHARE, AWAKE_SHARE, STOP_SHARE, ALTERNANS_SHARE = 0.08, 0.42, 0.4, 0.06


def simulated_person(random: np.random.Generator, duration_s: float) -> Example:
    """A clean ECG with exact labels."""
    kind, speed = random.random(), 1.0
    if kind < INFANT_SHARE:
        speed, beats = INFANT_SPEED, random.uniform(80, 140)
        usual = random.uniform(20, min(62, 0.6 * beats))
        plan = heart.HeartPlan(beats, random_lungs(random, speed * duration_s, usual,
                                                   0.6 * beats, 1), 1.0)
    elif kind < INFANT_SHARE + AWAKE_SHARE:
        beats = log_uniform(random, 52, 125)
        usual = log_uniform(random, 9, 26) if random.random() < 0.75 else any_rate(random)
        lungs = awake_lungs(random, duration_s, min(usual, 0.4 * beats))
        young = random.random() < 0.5  # whose heart follows each breath closely
        plan = heart.HeartPlan(beats, lungs, 1.0, log_uniform(random, 0.03, 0.25) if young else None)
    else:
        plan = heart.random_plan(random, duration_s)
    if random.random() < ALTERNANS_SHARE:
        plan = replace(plan, alternans=log_uniform(random, 0.02, 0.3))
    example = heart.simulated(random, speed * duration_s, plan)
    return example.excerpt(random, duration_s, speed)


def awake_lungs(random: np.random.Generator, duration_s: float, usual: float) -> Lungs:
    """Uneven breaths with sighs and short pauses, and often one real stop."""
    seconds = np.arange(-20.0, duration_s + 150)
    rates = usual * np.exp(random.uniform(0, 0.2) * wander(random, seconds,
                                                           log_uniform(random, 6, 40)))
    sizes = np.exp(random.uniform(0, 0.4) * wander(random, seconds, log_uniform(random, 5, 30)))
    unevenness, memory = log_uniform(random, 0.05, 0.33), random.uniform(0, 0.6)
    sighs, pauses = random.choice([0, 0.03, 0.08], 2) * min(1, 16 / usual)
    stop_s = random.uniform(25, 0.8 * duration_s) if random.random() < STOP_SHARE else np.inf
    fade_s = random.uniform(5, 25) if random.random() < 0.25 else 1e-3
    held = random.random() < 0.4  # on full lungs, after a deep breath
    marks_s, counts, depths, levels = [-random.uniform(1, 15)], [0.0], [], [0.0]
    stretch, hunger = 0.0, 0.0

    def add(length_s: float, breaths: int, depth: float, level: float) -> None:
        marks_s.append(marks_s[-1] + length_s)
        counts.append(counts[-1] + breaths)
        depths.append(depth)
        levels.append(level)

    while marks_s[-1] < duration_s + 15:
        now_s = marks_s[-1]
        stretch = memory * stretch + unevenness * np.sqrt(1 - memory ** 2) * random.normal()
        period_s = min(14.0, 60 / np.interp(now_s, seconds, rates) * np.exp(stretch - hunger / 4))
        depth = (np.interp(now_s, seconds, sizes) * (1 + hunger)
                 * np.exp(0.6 * stretch + unevenness * random.normal())
                 * np.clip((stop_s - now_s) / fade_s, 0.3, 1) ** (fade_s > 1))
        level, hunger = 0.4 * unevenness * random.normal(), 0.7 * hunger
        if now_s > stop_s:
            level = random.uniform(0.8, 3) if held else level
            add(period_s, 1, depth, level)
            add(log_uniform(random, 16, 110), 0, 0, level * random.uniform(0.6, 1))
            stop_s, hunger = np.inf, random.uniform(0, 1.5)
        elif random.random() < sighs:
            add(period_s * random.uniform(1.2, 1.8), 1, depth * random.uniform(2, 4), level)
            add(random.uniform(0.01, 4), 0, 0, level)
        else:
            add(period_s, 1, depth, level)
            if random.random() < pauses:
                add(random.uniform(1, 6), 0, 0, level)
    return Lungs(Breathing(np.array(marks_s), np.array(counts)), np.array(depths),
                 inhaling=random.uniform(0.3, 0.5), resting_s=log_uniform(random, 3, 20),
                 levels=np.array(levels))
