"""The mix of recorded and composed examples, under the noise and the faults of the field."""
from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage, signal

from edr_ros.dsp.bands import Band, butterworth
from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.samples import FloatArray
from fitting import augmentation, heart
from fitting.example import log_uniform, wander
from fitting.rhythm import disturbed
from fitting.rhythm.hearts import atria, cold, composed, pick
from fitting.rhythm.labelled import (
    BEATING,
    BEATS_KNOWN,
    FIBRILLATING,
    RATE_HZ,
    UNREADABLE,
    VENTRICULAR,
    WAITING,
    Labelled,
    span,
    uniform,
)
from fitting.rhythm.material import ALARM_S, Material, Moment

EXAMPLE_S = 13.0
COUNT = round(EXAMPLE_S * RATE_HZ)
SECONDS = np.arange(COUNT) / RATE_HZ
HARMFUL = Band(2.5, 25)  # noise in this band hides beats
# Two levels of noise, as its standard deviation over the beats' height. Above the first a moment
# may be labelled unreadable, and above the second it must be.
HIDES_BEATS, HIDES_OTHERS = (0.16, 0.55), (0.08, 0.3)


class Examples:
    """Draws examples from the material of one fold.

    `lone_noises` are only used alone and never added to a heart, so that beat detection can still
    be scored under them.
    """

    def __init__(self, random: np.random.Generator, material: Material,
                 noises: FloatArray, lone_noises: FloatArray) -> None:
        self._random, self._material, self._noises = random, material, noises
        self._lone_noises = lone_noises
        # How often each kind is drawn, and how often it gets more noise than it has.
        self._kinds = [
            (0.115, 0.55, lambda: self._anywhere(material.annotated)),
            (0.09, 0.5, lambda: self._anywhere(material.ward)),
            (0.13, 0.15, lambda: self._anywhere(material.strap)),
            (0.09, 0.05, lambda: self._before_alarm(material.false_alarms)),
            (0.02, 0.2, lambda: self._before_alarm(material.slow_alarms)),
            (0.03, 0.3, lambda: self._moment(material.organised)),
            (0.075, 0.25, lambda: self._moment(material.arrests)),
            (0.045, 0.25, lambda: self._moment(material.runs)),
            (0.06, 0.25, self._grafted),
            (0.29, 0.4, self._composed),
            (0.035, 0.2, self._still),
            (0.075, 0.0, self._coming_off),
            (0.022, 0.0, self._drifting),
            (0.16, 0.0, lambda: disturbed.shaken(random, self._host(still_share=0.45))),
            (0.065, 0.0, lambda: disturbed.trembling(random, self._host(still_share=0.15))),
            (0.055, 0.05, lambda: disturbed.compressed(random, self._arrested())),
            (0.02, 0.0, lambda: disturbed.jolted(random, self._host(still_share=0.6))),
            (0.02, 0.1, self._other_fibrillation),
            (0.03, 0.2, lambda: self._with_floor(cold(random, EXAMPLE_S))),
        ]

    def draw(self) -> Labelled:
        """One example of `EXAMPLE_S`, in which NaN marks a lost sample."""
        random = self._random
        shares = np.array([share for share, _, _ in self._kinds])
        _, noisy_share, make = self._kinds[random.choice(len(shares), p=shares / shares.sum())]
        example = make()
        lost = np.isnan(example.ecg)
        example = replace(example, ecg=bridged(example.ecg))
        if example.height and random.random() < noisy_share:
            example = self._with_motion(example)
        if random.random() < 0.04:  # a change of posture, or of gain
            gain = log_uniform(random, 0.08, 12) * random.choice([-1, 1, 1])
            level, first = np.median(example.ecg), random.integers(COUNT)
            example.ecg[first:] = level + gain * (example.ecg[first:] - level)
        if example.height and random.random() < 0.025:
            example = _saturated(random, example)
        example.ecg[lost] = np.nan
        return example

    def _speed(self) -> float:
        return log_uniform(self._random, 0.85, 1.18) if self._random.random() < 0.7 else 1.0

    def _anywhere(self, recordings: list[Labelled]) -> Labelled:
        recording = pick(self._random, recordings)
        return recording.excerpt(self._random.uniform(0, recording.duration_s), EXAMPLE_S,
                                 self._speed())

    def _before_alarm(self, recordings: list[Labelled]) -> Labelled:
        start_s = ALARM_S - EXAMPLE_S + self._random.uniform(-12, 4)
        return pick(self._random, recordings).excerpt(start_s, EXAMPLE_S, self._speed())

    def _moment(self, subjects: list[list[Moment]]) -> Labelled:
        recording, start_s, end_s = pick(self._random, pick(self._random, subjects))
        middle_s = self._random.uniform(start_s - 3, end_s + 2)
        return recording.excerpt(middle_s - EXAMPLE_S / 2, EXAMPLE_S, self._speed())

    def _composed(self, plain: bool = False) -> Labelled:
        return self._with_floor(composed(self._random, self._material, EXAMPLE_S, plain))

    def _still(self) -> Labelled:
        """A heart that stopped some time ago."""
        ecg = atria(self._random, True, COUNT)
        return self._with_floor(uniform(ecg, WAITING | BEATS_KNOWN, 1.0), bare_share=0,
                                coarse_share=0.25)

    def _host(self, still_share: float) -> Labelled:
        """A heart for an artefact to lie over: still, composed or recorded."""
        if self._random.random() < still_share:
            return self._still()
        if self._random.random() < 0.5:
            recordings = pick(self._random, [self._material.ward, self._material.ward,
                                             self._material.annotated])
            host = self._anywhere(recordings)
            if host.height and np.all(host.flags & BEATS_KNOWN) and np.isfinite(host.ecg).all():
                return host
        return self._composed(plain=self._random.random() < 0.5)

    def _arrested(self) -> Labelled:
        """A heart that might be given compressions: still, fibrillating, or beating in vain."""
        if self._random.random() < 0.15:
            return self._with_floor(self._other_fibrillation())
        return self._host(still_share=0.6)

    def _other_fibrillation(self) -> Labelled:
        """Fibrillation beyond the recordings: faster, or slow and small, as after minutes."""
        random = self._random
        waves = heart.fibrillation(random, EXAMPLE_S).ecg[::2]
        recording, start_s, end_s = pick(random, pick(random, self._material.arrests))
        part = recording.excerpt(random.uniform(start_s, end_s), EXAMPLE_S)
        if np.all(part.flags & (FIBRILLATING | BEATING) == FIBRILLATING):
            waves = butterworth(bridged(part.ecg), RATE_HZ, Band(0.7, 40))
        speed = log_uniform(random, 0.4, 1.7)
        waves = np.interp(SECONDS * speed, np.arange(2 * COUNT) / RATE_HZ,
                          np.concatenate([waves, waves[::-1]]))
        waves *= log_uniform(random, 0.2, 2.5) / (np.ptp(waves) + 1e-9)
        return uniform(waves, FIBRILLATING | VENTRICULAR | WAITING * (speed < 0.7) | BEATS_KNOWN,
                       1.0)

    def _with_floor(self, example: Labelled, bare_share: float = 0.04,
                    coarse_share: float = 0.03) -> Labelled:
        random, kind = self._random, self._random.random()
        if random.random() < coarse_share:
            floor = _last_bit(random)
        elif kind < 0.62:
            floor = self._piece(self._material.quiet) * log_uniform(random, 0.4, 2)
        else:
            floor = (log_uniform(random, 0.002, 0.04) * random.normal(size=COUNT)
                     + log_uniform(random, 0.003, 0.2) * wander(random, SECONDS, 0.8))
        return replace(example, ecg=example.ecg + floor * (kind < 1 - bare_share))

    def _grafted(self) -> Labelled:
        """Someone's ventricular run or fibrillation among another's beats."""
        random, kind = self._random, self._random.random()
        host = self._composed(plain=True)
        if kind < 0.15:
            waves = heart.fibrillation(random, EXAMPLE_S).ecg[::2]
            graft = uniform(waves, FIBRILLATING | BEATS_KNOWN)
        else:
            subjects = self._material.arrests if kind < 0.35 else self._material.runs
            recording, start_s, end_s = pick(random, pick(random, subjects))
            speed = log_uniform(random, 0.9, 1.3)
            length_s = min(end_s - start_s, log_uniform(random, 2.5, 16))
            graft = recording.excerpt(random.uniform(start_s, end_s - length_s + 1e-6),
                                      length_s / speed, speed)
        waves = bridged(graft.ecg) - np.median(bridged(graft.ecg))
        size = log_uniform(random, 0.25 if kind < 0.35 else 0.5, 2.5) * random.choice([-1, 1])
        waves *= size / (np.ptp(butterworth(waves, RATE_HZ, Band(1, 30))) + 1e-9)
        beats_s = host.beats_s[host.beats_s < EXAMPLE_S - 2]
        start_s = pick(random, list(beats_s)) + random.uniform(0.25, 0.45)
        if graft.duration_s > EXAMPLE_S - 2 and random.random() < 0.5:
            start_s = 0.0
        level = np.median(host.ecg[span(start_s, start_s + graft.duration_s)])
        return host.spliced(replace(graft, ecg=waves + level), start_s)

    def _coming_off(self) -> Labelled:
        """A patch that is off the skin, throughout or for a while."""
        random, kind = self._random, self._random.random()
        host = self._composed(plain=True)
        smooth = kind < 0.12
        if kind < 0.06:
            off = np.zeros(COUNT)
        elif smooth:
            off = _hum(random) + log_uniform(random, 1e-4, 0.3) * random.normal(size=COUNT)
        elif kind < 0.37:
            off = self._piece(self._material.off_skin)
        elif kind < 0.65:
            noises = pick(random, [self._noises, self._lone_noises, self._lone_noises])
            rows = pick(random, [[0], [0], [0], [1], [2], [0, 1, 2]])
            off = augmentation.recorded_noise(random, noises[rows], COUNT, RATE_HZ)
        elif kind < 0.8:
            off = _jolts(random)
        else:
            off = augmentation.beatless(random, self._noises, EXAMPLE_S + 1)
            off = np.interp(SECONDS, np.arange(len(off.ecg)) / off.sample_rate_hz, off.ecg)
        off = (off - off.mean()) / (off.std() + 1e-9)
        throughout = random.random() < 0.6
        if smooth:
            off *= log_uniform(random, 0.02, 3)
        elif throughout:
            off *= log_uniform(random, 0.14, 3) / (butterworth(off, RATE_HZ, HARMFUL).std() + 0.02)
        else:
            off *= log_uniform(random, 0.1, 3)
        if not throughout and (not smooth or random.random() < 0.5):
            off += (random.choice([-1, 1]) * log_uniform(random, 2, 40)
                    * np.exp(-SECONDS / log_uniform(random, 0.1, 10)))
        length = COUNT if throughout else round(random.uniform(2, 14) * RATE_HZ)
        return host.spliced(uniform(off[:length], UNREADABLE | BEATS_KNOWN),
                            0 if throughout else random.uniform(0, EXAMPLE_S - 2))

    def _drifting(self) -> Labelled:
        """A random walk in place of the beats, with no jump that would mark its start."""
        random, host = self._random, self._composed(plain=True)
        start_s = random.uniform(-3, EXAMPLE_S - 1.5)
        count = round(log_uniform(random, 1.2, 16) * RATE_HZ)
        steps = log_uniform(random, 0.02, 0.4) * random.normal(size=count)
        walk = signal.lfilter([1], [1, -random.choice([1, 1, 0.995, 0.97])], steps)
        return host.spliced(uniform(walk, UNREADABLE | BEATS_KNOWN), max(0.0, start_s))

    def _with_motion(self, example: Labelled) -> Labelled:
        random, kind = self._random, self._random.random()
        loudest = 0.7
        if kind < 0.35:
            noise = self._piece(self._material.motion)
        elif kind < 0.47:
            noise = self._piece(self._material.off_skin)
        elif kind < 0.56:
            noise, loudest = _jolts(random), 0.4
        elif kind < 0.82:
            noise = augmentation.recorded_noise(random, self._noises, COUNT, RATE_HZ)
        elif kind < 0.88:
            noise = augmentation.band_noise(random, COUNT, RATE_HZ)
        elif kind < 0.94:  # shivering looks like fibrillation, but the beats go on through it
            noise, loudest = heart.fibrillation(random, EXAMPLE_S).ecg[::2], 0.3
        else:  # steps, or a hand that rubs or taps
            turns = 2 * np.pi * random.uniform(1.2, 5) * SECONDS + 0.3 * wander(random, SECONDS, 1)
            noise = sum(random.random() / order * np.sin(order * turns + random.uniform(0, 7))
                        for order in (0.5, 1, 2, 3, 4))
            noise, loudest = noise * np.exp(0.2 * wander(random, SECONDS, 0.3)), 0.35
        noise = noise - noise.mean()
        if random.random() < 0.6:
            start_s = random.uniform(-3, EXAMPLE_S - 1)
            end_s = start_s + log_uniform(random, 0.7, 12)
            noise = noise * np.interp(SECONDS, [start_s - 0.2, start_s, end_s, end_s + 0.3],
                                      [0, 1, 1, 0])
        spread = np.sqrt(np.abs(ndimage.uniform_filter1d(
            butterworth(noise, RATE_HZ, HARMFUL) ** 2, round(RATE_HZ))))
        gain = log_uniform(random, 0.04, loudest) / (np.percentile(spread, 90) + 0.1 * spread.max()
                                                     + 0.01 * noise.std() + 1e-9)
        may, must = np.transpose(np.where((example.flags & BEATING > 0)[:, None], HIDES_BEATS,
                                          HIDES_OTHERS))
        flags = example.flags | np.uint8(UNREADABLE) * (gain * spread > may)
        flags[gain * spread > must] &= UNREADABLE | BEATS_KNOWN
        return replace(example, ecg=example.ecg + example.height * gain * noise, flags=flags)

    def _piece(self, pieces: list[FloatArray]) -> FloatArray:
        piece = pick(self._random, pieces)[::self._random.choice([1, 1, 1, -1])]
        speed = self._random.uniform(0.75, 1.12)
        first = self._random.uniform(0, len(piece) - 1 - speed * COUNT)
        piece = np.interp(first + np.arange(COUNT) * speed, np.arange(len(piece)), piece)
        return (piece - piece.mean()) * self._random.choice([-1, 1])


def through_patch(random: np.random.Generator, example: Labelled) -> tuple[FloatArray, float]:
    """The samples and the sample rate that some patch might send."""
    lost, ecg = np.isnan(example.ecg), bridged(example.ecg)
    ecg = ecg - ecg[0]
    height = example.height or float(ecg.std())
    if random.random() < 0.35:
        cutoff_hz = log_uniform(random, 0.1, 1.5)
        ecg = signal.lfilter(*signal.butter(1, cutoff_hz, 'high', fs=RATE_HZ), ecg)
    if random.random() < 0.15:
        ecg = butterworth(ecg, RATE_HZ, Band(0, float(random.choice([20, 30, 40]))))
    if random.random() < 0.12:
        ecg = ecg + height * log_uniform(random, 0.005, 0.6) * _hum(random)
    if random.random() < 0.15:
        ecg = ecg + height * log_uniform(random, 0.003, 0.07) * random.normal(size=COUNT)
    if random.random() < 0.06:
        ecg = ecg + height * log_uniform(random, 0.1, 2) * wander(random, SECONDS, 0.7)
    if random.random() < 0.05:
        ecg = np.clip(ecg, *np.percentile(ecg, [random.uniform(0, 2), random.uniform(97, 100)]))
    if random.random() < 0.03:
        ecg[random.integers(COUNT, size=2)] += height * random.normal(0, 20, 2)
    if height and random.random() < 0.05:  # a coarse converter
        step = height * log_uniform(random, 0.005, 0.06)
        ecg = step * np.rint(ecg / step)
    if random.random() < 0.08:
        lost |= (random.random(70) < random.uniform(0.02, 0.25))[(SECONDS / 0.2).astype(int)]
    elif random.random() < 0.05:  # the stream has only just begun
        lost[:round(random.uniform(0, 7) * RATE_HZ)] = True
    rate_hz = float(random.choice([50, 64, 100, 125, 130, 130, 200, *[250] * 14]))
    if rate_hz < RATE_HZ:
        if random.random() < 0.8:
            ecg = butterworth(ecg, RATE_HZ, Band(0, 0.42 * rate_hz), order=4)
        places = np.arange(round(EXAMPLE_S * rate_hz)) * RATE_HZ / rate_hz
        ecg, lost = np.interp(places, np.arange(COUNT), ecg), lost[places.astype(int)]
    return np.where(lost, np.nan, ecg * random.choice([-1, 1])), rate_hz


def _jolts(random: np.random.Generator) -> FloatArray:
    """An electrode that is tugged again and again: nearly in rhythm, but never twice alike."""
    period_s, noise = log_uniform(random, 0.3, 2.5), np.zeros(COUNT)
    rise_s, fall_s = log_uniform(random, 0.008, 0.08), log_uniform(random, 0.03, 0.5)
    time_s, unrest, sign = -random.random(), random.uniform(0.05, 0.6), random.choice([0, 1, 2])
    while time_s < EXAMPLE_S:
        rise, fall, size = np.exp(random.normal(0, 0.55, 3))
        since_s = np.maximum(SECONDS - time_s, 0)
        noise += (size * np.sign(sign + random.normal()) * np.exp(-since_s / (fall * fall_s))
                  * (1 - np.exp(-(since_s / (rise * rise_s)) ** 2)))
        time_s += period_s * np.exp(unrest * random.normal())
    rattle = augmentation.band_noise(random, COUNT, RATE_HZ) * (0.5 + np.abs(noise) / noise.std())
    return noise / noise.std() + log_uniform(random, 0.1, 0.8) * rattle


def _last_bit(random: np.random.Generator) -> FloatArray:
    """A converter whose steps are larger than the noise, so that only its last bit flickers."""
    times_s = SECONDS[::random.choice([1, 2, 2, 3])]
    noise = ndimage.gaussian_filter1d(random.normal(size=len(times_s)), random.uniform(0.2, 2))
    noise = noise / noise.std() + random.uniform(0, 1.5) * wander(random, times_s, 0.2)
    bits = np.rint(noise / noise.std() * log_uniform(random, 0.17, 0.8) + random.normal(0, 0.1))
    return log_uniform(random, 0.002, 0.04) * np.interp(SECONDS, times_s, bits)


def _saturated(random: np.random.Generator, example: Labelled) -> Labelled:
    """A large sway drives the amplifier against its rails, where it shows nothing."""
    sway = wander(random, SECONDS, log_uniform(random, 0.15, 1.5)) * log_uniform(random, 1, 6)
    ecg = example.ecg - np.median(example.ecg) + example.height * sway
    rail = example.height * random.uniform(1, 3)
    hidden = ndimage.binary_opening(np.abs(ecg) > rail, np.ones(60))
    flags = example.flags | np.uint8(UNREADABLE) * ndimage.maximum_filter1d(hidden, 125)
    flags[hidden] = UNREADABLE
    return replace(example, ecg=np.clip(ecg, -rail, rail), flags=flags)


def _hum(random: np.random.Generator) -> FloatArray:
    return np.sin(2 * np.pi * (random.choice([50, 60]) + random.normal(0, 0.05)) * SECONDS + 1)
