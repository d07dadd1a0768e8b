"""Fits the networks that the package ships. It is not installed; docs/fitting.md is its manual.

What each network learns from:

- The detector: MIT-BIH, simulated ECG, and signals without beats.
- The rhythm network: MIT-BIH, both leads of the intensive-care alarms, chest straps, the CU and
  MIT-BIH ventricular arrhythmias, and BIDMC. Also those subjects' beats set to other rhythms,
  their runs grafted into other hearts, simulated beats, patches that come off, and drifting noise.
  Also simulated transport, tremor, chest compressions and shocks, each over beating and still
  hearts alike; hypothermia; and fibrillation at other speeds.
- The breathing networks: BIDMC, Fantasia, both leads of the intensive-care records, and runners.
  Also their beats reordered to other rates or to none, and simulated ECG: steady, awake and
  restless, with held breaths, with alternans, and of infants. Recorded breaths count however
  uneven they are.

Examples are played at other speeds, and simulated rates cover the whole range, so that no network
learns that a fast or slow rate is rare. They get other sample rates, high-pass filters, hum,
clipping, lost messages, steps, sway, the straps' own noise and that of the Noise Stress Test. Only
that noise's second channel is added to hearts, and the figures are scored on its first. The rhythm
network is also given the first half of the first channel by itself, since it would otherwise take
that electrode motion for beats.

Where the rhythm is not known, a label lists those that are possible: a healthy athlete's noise is
ordinary beats or unreadable, and never a pause, a run or fibrillation. A strap's own breathing
rate is rough, so it teaches only how far to trust a reading.

Each example is made from one fold's subjects and noise. Intensive-care records with nearby numbers
share a fold, since a patient may appear twice. The recurrent network learns from frames and
breaths that were scored without their own fold.
"""
