"""One person's ECG in a file: the chosen channel, in millivolts, at a known rate."""
from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import constants

from edr_ros.dsp.samples import (
    MAX_SAMPLE_RATE_HZ,
    MIN_SAMPLE_RATE_HZ,
    FloatArray,
    as_samples,
    working_rate_hz,
)
from edr_ros.errors import InputError
from edr_ros.monitor.chunk import Block
from edr_ros.recordings import labels, shapes
from edr_ros.recordings.channels import find_acceleration, find_ecg, find_ppg
from edr_ros.recordings.contents import Channel, Contents
from edr_ros.recordings.limits import DAY_S, LEAD_OFF, MAX_DURATION_S
from edr_ros.recordings.opening import naming, without_gz

_SAME_RATE = 0.005  # rates closer than this share differ only by rounding or a clock's error
_UNITS_PER_G = (1.0, constants.g, 1000.0)


class Recording:
    """An open recording. It holds no samples and no file handle: `blocks` reads them anew."""

    def __init__(self, path: Path, contents: Contents, sample_rate_hz: float | None,
                 channel: str | None) -> None:
        self.path = path
        self._contents = contents
        self._ecg = _choose_ecg(contents, channel, sample_rate_hz)
        self._ppg = find_ppg(contents.channels, self._ecg)
        self._axes = find_acceleration(contents.channels, self._ecg)
        self._units_per_g = self._find_gravity() if self._axes else None

        self.name = without_gz(path).stem
        self.channel = self._ecg.name
        self.sample_rate_hz = _choose_rate(contents, self._ecg, sample_rate_hz)
        count = self._ecg.sample_count
        self.duration_s = None if count is None else count / self.sample_rate_hz
        self.notes = (*contents.notes, *self._notes_on_choices(channel))
        self.origin = self._origin(channel, sample_rate_hz)
        self.left_out = contents.left_out
        if count == 0:
            raise InputError('the file holds no samples')
        _check_duration(self.duration_s or 0.0)

    def blocks(self) -> Iterator[Block]:
        """Stream the samples from the start, in bounded memory."""
        scale = labels.millivolts_per(self._ecg.unit) or 1.0
        wanted = [self._ecg, *filter(None, [self._ppg]), *(self._axes * bool(self._units_per_g))]
        count = 0
        with naming(self.path):
            for ecg, *others in self._contents.read(wanted):
                if not len(ecg):
                    continue
                count += len(ecg)
                _check_duration(count / self.sample_rate_hz)
                others = [_stretched(as_samples(each), len(ecg)) for each in others]
                off = ecg == LEAD_OFF
                edges = [0, *np.flatnonzero(np.diff(off)) + 1, len(ecg)]
                for part in itertools.starmap(slice, itertools.pairwise(edges)):
                    own = [each[part] for each in others]
                    yield Block(as_samples(ecg[part]) * scale, own[0] if self._ppg else None,
                                np.array(own[-3:]).T / self._units_per_g if self._units_per_g
                                else None, bool(off[part.start]))

    def _origin(self, channel: str | None, given_hz: float | None) -> str:
        why = ('as --channel asks' if channel is not None else 'named as an ECG'
               if labels.ecg_rank(self.channel) is not None else 'the only one that can be an ECG')
        whence = 'as --sample-rate asks' if given_hz else self._contents.rate_origin
        working_hz = working_rate_hz(self.sample_rate_hz)
        lowered = f', brought down to {working_hz:g} Hz' * (working_hz != self.sample_rate_hz)
        return (f'channel {self.channel[:40]!r} ({why}) at {self.sample_rate_hz:g} Hz '
                f'({whence}){lowered}')

    def _find_gravity(self) -> float | None:
        """The accelerometer's units per g, from gravity's size. Files often omit the unit."""
        for _, *axes in self._contents.read([self._ecg, *self._axes]):
            count = min(map(len, axes))
            sizes = np.linalg.norm([as_samples(axis[:count]) for axis in axes], axis=0)
            if np.isfinite(sizes).any():
                size = np.nanmedian(sizes)
                return next((unit for unit in _UNITS_PER_G if 0.7 < size / unit < 1.5), None)
        return None

    def _notes_on_choices(self, channel: str | None) -> Iterator[str]:
        """What a user should know: a wrong rate or channel would give wrong readings."""
        stated_hz = self._ecg.sample_rate_hz
        if stated_hz and not math.isclose(stated_hz, self.sample_rate_hz, rel_tol=_SAME_RATE):
            yield (f'the file gives {stated_hz:g} Hz, but {self.sample_rate_hz:g} Hz is used, '
                   'as --sample-rate asks')
        if self._axes:
            names = ', '.join(repr(each.name) for each in self._axes)
            yield (f'the acceleration is {names}' if self._units_per_g else
                   f'{names} are not used: they do not show gravity in g, mg or m/s²')
        others = [each.name for each in self._contents.channels
                  if each != self._ecg and labels.ecg_rank(each.name) is not None]
        if channel is None and others:
            yield f'reading {self.channel!r} of {len(others) + 1} leads; --channel picks another'


def _choose_ecg(contents: Contents, channel: str | None, given_hz: float | None) -> Channel:
    """The ECG channel. When the rate is missing too, one error asks for both flags."""
    def objection(candidate: Channel) -> str:
        try:
            return shapes.why_no_ecg(as_samples(next(contents.read([candidate]), [[]])[0]))
        except InputError:  # it is raised again if the channel is read
            return ''

    try:
        return find_ecg(contents.channels, channel, objection)
    except InputError as error:
        if contents.why_no_ecg and channel is None and all(map(objection, contents.channels)):
            raise InputError(contents.why_no_ecg) from None
        rates = [each.sample_rate_hz for each in contents.channels]
        if given_hz is None and rates and not any(rates):
            raise InputError(f'{error}. Also pass --sample-rate HZ: '
                             f'{contents.why_no_rate}') from None
        raise


def _choose_rate(contents: Contents, ecg: Channel, given_hz: float | None) -> float:
    supported = f'from {MIN_SAMPLE_RATE_HZ:g} to {MAX_SAMPLE_RATE_HZ:g} Hz'
    if given_hz is not None:
        if not MIN_SAMPLE_RATE_HZ <= given_hz <= MAX_SAMPLE_RATE_HZ:
            raise InputError(f'--sample-rate must be {supported}, not {given_hz:g}')
        return float(given_hz)
    if ecg.sample_rate_hz is None:
        raise InputError(f'{contents.why_no_rate}. Pass --sample-rate HZ')
    if not MIN_SAMPLE_RATE_HZ <= ecg.sample_rate_hz <= MAX_SAMPLE_RATE_HZ:
        raise InputError(f'the file gives {ecg.name!r} a rate of {ecg.sample_rate_hz:g} Hz, and '
                         f'an ECG must be {supported}. If that rate is wrong, pass --sample-rate')
    return ecg.sample_rate_hz


def _check_duration(duration_s: float) -> None:
    if duration_s > MAX_DURATION_S:
        raise InputError(f'the recording is longer than the limit of {MAX_DURATION_S / DAY_S:g} '
                         'days, counting its gaps. Split the file')


def _stretched(samples: FloatArray, count: int) -> FloatArray:
    """The samples, interpolated to `count` samples over the same stretch of time."""
    if len(samples) == count:
        return samples
    if not len(samples):
        return np.full(count, np.nan)
    places = np.arange(count) * len(samples) / count
    return np.interp(places, np.arange(len(samples)), samples)
