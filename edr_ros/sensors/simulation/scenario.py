"""What a scenario describes: casualties, their bodies and patches, and what changes when."""
from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from edr_ros.triage.observation import Observation, Position


@dataclass(frozen=True)
class Body:
    """A casualty's physiology and the state of their patch, at one time."""

    breaths_per_minute: float = 16.0  # zero is apnoea
    beats_per_minute: float = 80.0  # zero is asystole
    # How far each breath changes the QRS, as a share of its height.
    amplitude_modulation: float = 0.08
    # How far each breath changes the beat interval, as a share of it.
    interval_modulation: float = 0.03
    baseline_mv: float = 0.04  # each breath's swing of the baseline
    noise_mv: float = 0.01  # RMS of electrode and muscle noise
    motion_mv: float = 0.0  # RMS of motion artefact
    ectopic_share: float = 0.0  # of beats that are premature and ventricular
    gain: float = 1.0  # negative for a patch that is upside down
    fibrillation: bool = False
    lead_off: bool = False
    radio_lost: bool = False  # the patch goes on counting, but nothing arrives
    # Every beat is ventricular: a run, a tachycardia or an escape rhythm.
    ventricular: bool = False
    bigeminy: bool = False  # every second beat is premature and ventricular
    atrial_fibrillation: bool = False
    paced: bool = False  # a pacemaker fires before the atria and before the ventricles
    qrs_width: float = 1.0  # scales the width of the usual beats; about 2 in bundle branch block
    accelerometer: bool = False  # the patch has one
    chest_tilt_g: float = 0.015  # how far each breath tilts the accelerometer
    upright: bool = False
    steps_per_minute: float = 0.0  # they shake the ECG too
    rocking_g: float = 0.0  # the swing of a vehicle that rolls and heaves
    j_wave_mv: float = 0.0  # the hump after each QRS in hypothermia
    tremor_mv: float = 0.0  # the amplitude of shivering
    vibration_mv: float = 0.0  # the amplitude of a steady artefact: a stretcher, engine or rotor
    vibration_hz: float = 17.0
    knock_mv: float = 0.0  # a sharp footfall in each cycle of the vibration
    compressions_per_minute: float = 0.0  # of the chest; the accelerometer shows them too
    compressions_mv: float = 2.0  # how far each one swings the ECG
    jolt_mv: float = 0.0  # a knock or a fall
    shock: bool = False  # from a defibrillator


# These happen once, in the second for which they are given. All other fields last.
MOMENTARY: dict[str, Any] = {'jolt_mv': 0.0, 'shock': False}
MOMENT_S = 1.0


BODY_RANGES = {
    'breaths_per_minute': (0.0, 100.0),
    'beats_per_minute': (0.0, 300.0),
    'amplitude_modulation': (0.0, 0.5),
    'interval_modulation': (0.0, 0.3),
    'baseline_mv': (0.0, 10.0),
    'noise_mv': (0.0, 10.0),
    'motion_mv': (0.0, 10.0),
    'ectopic_share': (0.0, 0.5),
    'gain': (-1e6, 1e6),
    'qrs_width': (0.5, 3.0),
    'chest_tilt_g': (0.0, 0.5),
    'steps_per_minute': (0.0, 240.0),
    'rocking_g': (0.0, 0.5),
    'j_wave_mv': (0.0, 2.0),
    'tremor_mv': (0.0, 10.0),
    'vibration_mv': (0.0, 10.0),
    'vibration_hz': (0.5, 60.0),
    'knock_mv': (0.0, 10.0),
    'compressions_per_minute': (0.0, 200.0),
    'compressions_mv': (0.0, 20.0),
    'jolt_mv': (-100.0, 100.0),
}


@dataclass(frozen=True)
class Change:
    """New values for some fields of `Body`. Numbers move to them evenly over `over_s`."""

    at_s: float
    values: Mapping[str, Any]
    over_s: float = 0.0


@dataclass(frozen=True)
class Subject:
    """One simulated casualty. All times count from the start of the scenario."""

    casualty_id: str
    body: Body = field(default_factory=Body)
    changes: tuple[Change, ...] = ()  # in time order
    start_s: float = 0.0  # when the patch goes on
    sample_rate_hz: float = 250.0

    def body_at(self, time_s: float) -> Body:
        """The body once every change up to this time has had its effect."""
        body = self.body
        momentary = ({name: getattr(body, name) for name in MOMENTARY}
                     if time_s < self.start_s + MOMENT_S else dict(MOMENTARY))
        for change in self.changes:
            if change.at_s > time_s:
                break
            done = min(1.0, (time_s - change.at_s) / change.over_s) if change.over_s else 1.0
            body = replace(body, **{
                name: value if isinstance(value, bool)
                else getattr(body, name) * (1 - done) + value * done
                for name, value in change.values.items()})
            if time_s < change.at_s + MOMENT_S:
                momentary |= {name: change.values[name] for name in MOMENTARY
                              if name in change.values}
        return replace(body, **momentary)


@dataclass(frozen=True)
class Scenario:
    """A scene. The same seed always gives the same samples."""

    duration_s: float
    subjects: tuple[Subject, ...]
    observations: tuple[Observation, ...] = ()
    seed: int = 0
    robot: Position | None = None  # where a simulated one starts
