"""Breath marks for records that have only a respiration signal."""
from __future__ import annotations

from dataclasses import replace

from edr_ros.dsp.bands import Band, butterworth, resampled
from edr_ros.errors import InputError
from edr_ros.evaluation.labelled_record import Record
from edr_ros.monitor.breathing.papers.rates import mason_breaths_s

RESPIRATION_BAND = Band(5 / 60, 1.0)
RESPIRATION_RATE_HZ = 10.0


def with_breaths(record: Record) -> Record:
    """The record with its labelled breaths, or else with those counted in its respiration."""
    if record.breaths_s:
        return record
    if record.respiration is None:
        raise InputError('this study needs labelled breaths or a respiration signal, '
                         'and there is neither')
    respiration = resampled(record.channel('respiration'), record.sample_rate_hz,
                            RESPIRATION_RATE_HZ)
    filtered = butterworth(respiration, RESPIRATION_RATE_HZ, RESPIRATION_BAND)
    return replace(record, breaths_s=(mason_breaths_s(filtered, RESPIRATION_RATE_HZ),))
