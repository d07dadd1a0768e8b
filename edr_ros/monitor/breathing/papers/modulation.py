"""The modulation paper's method. It needs no beats.

The ECG is band-passed to 4-30 Hz and goes through a Morlet wavelet transform. The Fourier
transform of each frequency's amplitude over time is the modulation spectrogram. Its power,
averaged over those frequencies, is highest at the breathing rate.

Departures from the paper:

- It does not give its wavelet, frequencies or taper. We take six cycles, steps of 1 Hz, a Hamming
  taper, and a grid four times finer than the window's own.
- The filtered ECG is resampled at 100 Hz, which loses nothing and saves time.
- It has no breathing waveform. Ours is the first principal component of the band-passed
  amplitudes.
"""
from __future__ import annotations

import numpy as np
from scipy import signal

from edr_ros.dsp.bands import Band, butterworth, kaiser_band_pass, resampled
from edr_ros.dsp.morlet import morlet_transform
from edr_ros.dsp.samples import FloatArray
from edr_ros.monitor.breathing.estimator import Window
from edr_ros.monitor.breathing.papers.live import Measurement, Paper
from edr_ros.monitor.breathing.papers.rates import power_spectrum, strongest_rate

PUBLISHED_BAND = Band(4 / 60, 40 / 60)
WINDOW_S = 60.0
QRS_BAND = Band(4.0, 30.0)
CARRIERS_HZ = np.arange(QRS_BAND.low_hz, QRS_BAND.high_hz + 1)
TRANSFORM_RATE_HZ = 100.0
AMPLITUDE_RATE_HZ = 5.0  # ample for breathing, and it makes the second transform cheap
SPECTRUM_PADDING = 4
WAVEFORM_FILTER_ORDER = 8  # the heartbeat, an octave above the band, is far the stronger
WAVEFORM_FADE = 0.25  # of the window: where the heartbeat is cut off sharply, the filter rings


def amplitudes(ecg: FloatArray, sample_rate_hz: float) -> FloatArray:
    """The magnitude of the spectrogram: a row for each carrier, at `AMPLITUDE_RATE_HZ`."""
    filtered = kaiser_band_pass(ecg, sample_rate_hz, QRS_BAND)
    coefficients = morlet_transform(resampled(filtered, sample_rate_hz, TRANSFORM_RATE_HZ),
                                    TRANSFORM_RATE_HZ, CARRIERS_HZ)
    return resampled(np.abs(coefficients), TRANSFORM_RATE_HZ, AMPLITUDE_RATE_HZ)


def modulation_spectrogram(rows: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The modulation frequencies in Hz, and the power of each row of `amplitudes` at them."""
    tapered = (rows - np.mean(rows, axis=1, keepdims=True)) * np.hamming(rows.shape[1])
    return power_spectrum(tapered, AMPLITUDE_RATE_HZ, SPECTRUM_PADDING)


def modulation_rate(rows: FloatArray, band: Band = PUBLISHED_BAND) -> float:
    """The rate at which the rows of `amplitudes` vary most."""
    frequencies_hz, power = modulation_spectrogram(rows)
    return strongest_rate(frequencies_hz, np.mean(power, axis=0), band)


def _measure_window(window: Window, band: Band, _last: float) -> Measurement:
    rows = amplitudes(window.ecg, window.sample_rate_hz)
    faded = signal.detrend(rows) * signal.windows.tukey(rows.shape[1], WAVEFORM_FADE)
    in_band = butterworth(faded, AMPLITUDE_RATE_HZ, band, WAVEFORM_FILTER_ORDER)
    waveform = np.linalg.svd(in_band, full_matrices=False)[2][0]
    return Measurement(modulation_rate(rows, band), waveform, AMPLITUDE_RATE_HZ)


PAPER = Paper(WINDOW_S, PUBLISHED_BAND, _measure_window)
