"""Choosing the ECG, the PPG and the acceleration among a file's channels."""
from __future__ import annotations

from collections.abc import Callable, Sequence

from edr_ros.errors import InputError
from edr_ros.monitor.motion.state import AXES
from edr_ros.recordings import labels
from edr_ros.recordings.contents import Channel

_MAX_LISTED = 16  # a 12-lead ECG and a few other signals


def find_ecg(channels: Sequence[Channel], wanted: str | None,
             objection: Callable[[Channel], str] = lambda _: '') -> Channel:
    """The channel that the user named, or else the likeliest ECG.

    `objection` says why a channel cannot be an ECG, or gives '' if it can.
    """
    if not channels:
        raise InputError('the file holds no signal: no column or array of plain numbers, other '
                         'than times')
    if wanted is not None:
        return _named(channels, wanted)
    ranks = {channel: rank for channel in channels
             if (rank := labels.ecg_rank(channel.name)) is not None}
    candidates = sorted(ranks, key=ranks.__getitem__) or [
        channel for channel in channels if not labels.is_not_ecg(channel.name)]
    if len(candidates) <= _MAX_LISTED or ranks:
        possible = (each for each in candidates if not objection(each))
        first = next(possible, None)
        if first and (ranks or not next(possible, None)):
            return first
        if candidates and not first:
            raise InputError(f'{candidates[0].name[:40]!r} {objection(candidates[0])}, so it is '
                             f'no ECG. {_choices(channels)}')
    raise InputError(f'no channel is named as an ECG. {_choices(channels)}')


def find_ppg(channels: Sequence[Channel], ecg: Channel) -> Channel | None:
    """The first pulse waveform that can be lined up with the ECG."""
    return next((each for each in _alignable(channels, ecg) if labels.is_ppg(each.name)), None)


def find_acceleration(channels: Sequence[Channel], ecg: Channel) -> list[Channel]:
    """The first x, y and z that can be lined up with the ECG, or none."""
    found = {labels.acceleration_axis(each.name): each
             for each in reversed(_alignable(channels, ecg))}
    return [found[axis] for axis in AXES] if found.keys() >= set(AXES) else []


def _alignable(channels: Sequence[Channel], ecg: Channel) -> list[Channel]:
    return [each for each in channels if each != ecg and (
        (each.sample_rate_hz and ecg.sample_rate_hz) or each.sample_count == ecg.sample_count)]


def _named(channels: Sequence[Channel], wanted: str) -> Channel:
    """Match by the exact name, then the number, then the name's words, then some of them."""
    asked = labels.words(wanted)
    for matches in (
        [each for each in channels if each.name == wanted],
        [each for each in channels if str(each.number) == wanted.strip()],
        [each for each in channels if labels.words(each.name) == asked],
        [each for each in channels
         if not ''.join(asked).isdigit() and set() < set(asked) <= set(labels.words(each.name))],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(f'several channels match {wanted!r}. {_choices(matches)}')
    raise InputError(f'there is no channel {wanted!r}. {_choices(channels)}')


def _choices(channels: Sequence[Channel]) -> str:
    listed = [f'{channel.number} {channel.name[:40]!r}' for channel in channels[:_MAX_LISTED]]
    if len(channels) > _MAX_LISTED:
        listed.append(f'and {len(channels) - _MAX_LISTED} more')
    return f'Pass --channel with a number or a name: {", ".join(listed)}'
