"""Samples in, a reading every five seconds out."""
from __future__ import annotations

from dataclasses import replace

import numpy as np
import numpy.typing as npt

from edr_ros.beats.detectors import new_detector
from edr_ros.beats.peaks import REACH_S, PeakPlacer
from edr_ros.dsp.samples import FloatArray, IntArray, checked_sample_rate, working_rate_hz
from edr_ros.monitor.breathing.estimator import Estimate, is_as_published
from edr_ros.monitor.breathing.methods import DEFAULT_METHOD, find_method
from edr_ros.monitor.classifier import SignalClassifier
from edr_ros.monitor.decision import ReadingMaker
from edr_ros.monitor.heart.heart_tracker import HeartTracker
from edr_ros.monitor.heart.memory import HeartMemory
from edr_ros.monitor.history import SampleHistory
from edr_ros.monitor.motion.motion_tracker import MotionTracker, Movement
from edr_ros.monitor.motion.state import checked_axis
from edr_ros.monitor.reading import STEP_S, Reading, Trace
from edr_ros.monitor.status import Status
from edr_ros.monitor.steps import Step, StepCutter

MAX_LOST_SHARE = 0.3  # of a window, for any rate from it
BLAMED_LOST_SHARE = 0.12  # from here on, the loss is named as the cause of a withheld rate
SETTLING_S = 0.5  # of ECG after a beat, before a method is given it


class Monitor:
    """Turns one casualty's single-lead ECG, of any gain and polarity, into readings.

    The readings depend on the samples alone, not on how they were cut into pushes, and the memory
    is bounded. `detector` replaces the method's own R-peak detector. The heart's rate and events,
    and the checks on the signal, come from the rhythm network and are the same for every method.
    `upright_axis` is the accelerometer's axis that runs from head to foot, where that is known.
    `memory` carries what an earlier monitor of the same patch knew of the heart.
    A paper's method with `_published` after its name runs with no guard or accelerometer.
    """

    def __init__(self, sample_rate_hz: float, method: str = DEFAULT_METHOD, *,
                 detector: str | None = None, upright_axis: str = '',
                 memory: HeartMemory | None = None) -> None:
        self.sample_rate_hz = checked_sample_rate(sample_rate_hz)
        self._rate_hz = rate_hz = working_rate_hz(self.sample_rate_hz)
        self.method = method
        self._upright_axis = checked_axis(upright_axis)
        chosen = find_method(method)
        self._as_published = is_as_published(method)
        self._detector_name = name = detector or chosen.detector
        self._detector = new_detector(name, rate_hz) if name else None  # checks the name
        self._detector_start = self._detector_end = 0
        self._estimator = chosen.new_estimator(rate_hz)
        self._cutter = StepCutter(self.sample_rate_hz)
        self._history = SampleHistory(rate_hz, self._estimator.window_s)
        memory = memory or HeartMemory()
        self._heart = HeartTracker(rate_hz, memory)
        self._placer = PeakPlacer(rate_hz)
        self._settled_s = 0.0
        self._classifier = SignalClassifier(memory)
        self._motion, self._maker = MotionTracker(), ReadingMaker()
        self._estimated = False
        self._reading = Reading()

    def push(self, millivolts: npt.ArrayLike, ppg: npt.ArrayLike | None = None, *,
             lead_off: bool = False,
             acceleration_g: npt.ArrayLike | None = None) -> list[Reading]:
        """Take any number of samples, and return the readings that they complete.

        NaN marks a lost sample. `ppg` has one value for each of them, and `lead_off` says that the
        patch was off the skin during all of them. `acceleration_g` has a row of x, y and z for
        each, with gravity in it, and NaN where there is none.
        """
        readings = []
        for step in self._cutter.push(millivolts, ppg, lead_off, acceleration_g):
            movement = None if self._as_published else self._motion.update(
                step.acceleration_g, STEP_S, self._upright_axis)
            self._reading = self._read_step(step, movement)
            if self._as_published:
                self._reading = replace(self._reading, as_published=True)
            readings.append(self._reading)
        return readings

    @property
    def progress(self) -> tuple[int, int]:
        """How many samples the next reading has so far, and how many more it needs."""
        return self._cutter.progress

    def place_acceleration(self, rows_g: FloatArray | None, upright_axis: str) -> None:
        """Set the rows for all of the next reading, for acceleration that travels by itself."""
        self._cutter.acceleration_g, self._upright_axis = rows_g, upright_axis

    def read(self) -> Reading:
        """The newest reading."""
        return self._reading

    def trace(self) -> Trace:
        """The signals behind the newest reading."""
        history, rate_hz = self._history, self._rate_hz
        return Trace(history.start / rate_hz, rate_hz, np.where(history.lost, np.nan, history.ecg),
                     history.beats / rate_hz,
                     self._estimator.waveform() if self._estimated else None)

    def _read_step(self, step: Step, movement: Movement | None) -> Reading:
        self._estimated = False
        ecg = self._history.add(step)
        heart = self._heart.update(ecg, np.isnan(step.ecg))
        found = self._classifier.classify(step, heart, movement)
        status = found.status
        if self._as_published and status is Status.NOISY:
            status = Status.OK
        self._history.add_beats(self._peaks(ecg, status, heart.beats_s))
        return self._maker.reading(step.end_s, found, self._estimate(status), movement)

    def _estimate(self, status: Status) -> Estimate:
        """The method's answer, if the step's status and the window's losses allow one."""
        if status is not Status.OK:
            if status is not Status.WARMING_UP:
                self._history.restart_window()
            return Estimate(status)
        window = self._history.window()
        lost_share = np.count_nonzero(window.lost) / len(window.lost)
        if lost_share > MAX_LOST_SHARE:
            return Estimate(Status.SIGNAL_LOST)
        estimate = self._estimator.update(window)
        self._estimated = True
        if estimate.status in (Status.NOISY, Status.NO_RHYTHM) and lost_share > BLAMED_LOST_SHARE:
            return Estimate(Status.SIGNAL_LOST, stillness=estimate.stillness)
        return estimate

    def _peaks(self, ecg: FloatArray, status: Status, beats_s: FloatArray) -> IntArray:
        """The new R peaks. A named detector starts afresh after bad signal, which misleads it."""
        history = self._history
        if self._detector_name is None:
            start_s = self._settled_s
            self._settled_s = history.end / self._rate_hz - SETTLING_S
            first, last = beats_s.searchsorted([start_s - REACH_S, self._settled_s])
            return self._placer.place(beats_s[first:last], history.ecg, history.start)
        if status is not Status.OK:
            return np.empty(0, np.int64)
        start = history.end - len(ecg)
        if self._detector is None or start != self._detector_end:
            self._detector = new_detector(self._detector_name, self._rate_hz)
            self._detector_start = start
        self._detector_end = history.end
        return self._detector.push(ecg) + self._detector_start
