"""Tells a still heart from electrodes that touch nothing, where the trace itself shows it.

Skin and electrodes always add a microvolt or more of broadband noise, with or without a heartbeat.
An amplifier with an open input is quieter than that, and shows only a faint tone: mains hum, or
its own test signal.
"""
from __future__ import annotations

import numpy as np

from edr_ros.dsp.bands import Band
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.reading import STEP_S

NOISE_BAND = Band(15.0, 45.0)  # above movement, and below the mains
# The most RMS noise there. Loose straps had 0.2 to 0.4 microvolts, and still hearts 0.8 or more.
MAX_NOISE_MV = 0.0006
MAX_NOISE_SHARE = 0.005  # likewise, of the beats' height, in case the unit is larger than mV
MIN_TONE_RATIO = 12.0  # of a tone's power to the noise's at one frequency
MAX_TONE_SHARE = 0.05  # of the beats' height, in RMS; a larger tone in the band may be a vehicle's


def is_open_input(ecg: FloatArray, qrs_height: float) -> bool:
    """Whether a step has a faint tone, and less noise than skin gives."""
    count = len(ecg) // round(STEP_S)
    if count < 2 * NOISE_BAND.high_hz:
        return False
    # Each second gets its own spectrum, in steps of 1 Hz, so that a spike spoils only one.
    seconds = ecg[:count * round(STEP_S)].reshape(-1, count)
    seconds = seconds - np.linspace(seconds[:, 0], seconds[:, -1], count, axis=1)
    taper = np.hanning(count)
    powers = 2 * np.abs(np.fft.rfft(seconds * taper)) ** 2 / (count * (taper @ taper))
    powers = powers[np.isfinite(powers).all(axis=1), round(NOISE_BAND.low_hz):]
    if not len(powers):
        return False
    width = round(NOISE_BAND.high_hz - NOISE_BAND.low_hz)
    power = np.median(powers, axis=0)
    floor = np.median(power[:width]) / np.log(2)  # the mean, from the median of a power spectrum
    tone = power.max() if power.argmax() else 0.0  # at the band's edge, it is leakage from below
    is_hum = power.argmax() > width
    return bool(np.sqrt(floor * width) < min(MAX_NOISE_MV, MAX_NOISE_SHARE * qrs_height)
                and tone > MIN_TONE_RATIO * floor
                and (is_hum or np.sqrt(tone) < MAX_TONE_SHARE * qrs_height))
