"""Simulated people whom a ward seldom shows: awake, holding their breath, or very young."""
from __future__ import annotations

from dataclasses import replace

import numpy as np

from fitting import heart
from fitting.example import Breathing, Example, log_uniform, wander
from fitting.lungs import Lungs, any_rate, random_lungs

INFANT_SPEED = 1.5  # an infant is simulated as an adult who is played this much faster
INFANT_SHARE, AWAKE_SHARE, STOP_SHARE, ALTERNANS_SHARE = 0.06, 0.55, 0.3, 0.06
RESTLESS_SHARE = 0.8  # of those who are awake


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
        plan = heart.HeartPlan(beats, lungs, 1.0)
        if random.random() < 0.6:  # young, with a heart that follows every change closely
            depth = log_uniform(random, 0.02, 0.2)
            plan = replace(plan, sinus_depth=depth,
                           tone=min(0.1, depth * log_uniform(random, 0.15, 1)))
    else:
        plan = heart.random_plan(random, duration_s)
    if random.random() < ALTERNANS_SHARE:
        plan = replace(plan, alternans=log_uniform(random, 0.02, 0.3))
    example = heart.simulated(random, speed * duration_s, plan)
    return example.excerpt(random, duration_s, speed)


def awake_lungs(random: np.random.Generator, duration_s: float, usual: float) -> Lungs:
    """Uneven breaths with sighs, short pauses and restless spells, and often one real stop.

    In a restless spell the breaths are quick, shallow and uneven, and ride on slow swings of the
    whole chest, which look like slow breathing.
    """
    seconds = np.arange(-20.0, duration_s + 150)
    rates = usual * np.exp(random.uniform(0, 0.2) * wander(random, seconds,
                                                           log_uniform(random, 6, 40)))
    sizes = np.exp(random.uniform(0, 0.4) * wander(random, seconds, log_uniform(random, 5, 30)))
    spells = np.clip(2 * (wander(random, seconds, log_uniform(random, 4, 14))
                          - random.uniform(-0.3, 1.2)), 0, 1) * (random.random() < RESTLESS_SHARE)
    swings = log_uniform(random, 0.2, 1.3) * wander(random, seconds, log_uniform(random, 1.3, 3))
    fidget = log_uniform(random, 0.2, 1.5)
    unevenness, memory = log_uniform(random, 0.04, 0.28), random.uniform(0, 0.6)
    sighs, pauses = random.choice([0, 0.02, 0.06], 2) * min(1, 16 / usual)
    stop_s = random.uniform(25, 0.8 * duration_s) if random.random() < STOP_SHARE else np.inf
    fade_s = random.uniform(5, 25) if random.random() < 0.25 else 1e-3
    held = random.random() < 0.5  # on full lungs, after a deep breath
    rows = [(-random.uniform(1, 15), 0.0, 0.0, 0.0, 0.0)]
    stretch, hunger, sated = 0.0, 0.0, 0.0

    def add(length_s: float, breaths: int, depth: float, level: float, unrest: float) -> None:
        rows.append((rows[-1][0] + length_s, rows[-1][1] + breaths, depth, level, fidget * unrest))

    while (now_s := rows[-1][0]) < duration_s + 15:
        spell, rate, size = (np.interp(now_s, seconds, each) for each in (spells, rates, sizes))
        stretch = memory * stretch + unevenness * np.sqrt(1 - memory ** 2) * random.normal()
        rate = max(rate, rate + spell * (17 - rate))
        period_s = min(14.0, 60 / rate * np.exp(stretch - hunger / 4
                                                + spell * random.normal(-0.05, 0.25)))
        depth = (size * (1 + hunger) * (1 - sated)
                 * np.exp(0.6 * stretch + unevenness * random.normal()
                          + spell * random.normal(-0.35, 0.4))
                 * np.clip((stop_s - now_s) / fade_s, 0.3, 1) ** (fade_s > 1))
        level = (0.4 * unevenness * random.normal()
                 + spell * np.interp(now_s + period_s, seconds, swings))
        hunger, sated = 0.7 * hunger, 0.7 * sated
        if now_s > stop_s:
            level = random.uniform(0.8, 3) if held else level
            strain = held * random.uniform(0, 0.5)
            add(period_s, 1, depth, level, strain)
            add(log_uniform(random, 16, 110), 0, 0, level * random.uniform(0.6, 1), strain)
            stop_s, hunger = np.inf, random.uniform(0, 1.5)
        elif random.random() < sighs + 0.1 * spell:
            add(period_s * random.uniform(1.1, 1.8), 1, size * random.uniform(2, 5),
                level + random.uniform(0, 1), max(spell, 0.5))
            add(random.uniform(0.01, 4) * (random.random() < 0.5) + 0.01, 0, 0, rows[-1][3], spell)
            sated = random.uniform(0, 0.6)
        else:
            add(period_s, 1, depth, level, spell)
            if random.random() < pauses:
                add(random.uniform(1, 6), 0, 0, level, spell)
    marks_s, counts, depths, levels, fidgets = np.transpose(rows)
    return Lungs(Breathing(marks_s, counts), depths[1:], inhaling=random.uniform(0.3, 0.5),
                 resting_s=log_uniform(random, 3, 20), levels=levels, fidgets=fidgets)
