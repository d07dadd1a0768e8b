"""How long sensors wait for a link: python -m benchmarks.turns

The real scheduler and monitor, on simulated casualties and a simulated clock.
"""
from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from benchmarks.trials import RATE_HZ, simulated_ecg
from edr_ros import Monitor
from edr_ros.sensors.bluetooth import turns

CONNECT_S = 4  # an assumption: to connect and start the streams, one sensor at a time
DISCONNECT_S = 2  # what BlueZ takes


def turns_taken(rates: list[float], links: int, duration_s: int,
                delays_s: Sequence[int] = ()) -> list[list[tuple[int, int]]]:
    """For casualties who breathe at these rates: when each of their turns began and ended.

    The first sensors take `delays_s` longer to send ECG.
    """
    readings = {rate: Monitor(RATE_HZ).push(
        simulated_ecg(70, breaths_per_minute=rate, beats_per_minute=100)) for rate in set(rates)}
    places = [turns.QueuePlace(0.0) for _ in rates]
    taken: list[list[tuple[int, int]]] = [[] for _ in rates]
    starts_s, ends_s, free_s = {}, {}, 0
    delays = dict(zip(places, delays_s, strict=False))
    for now_s in range(duration_s):
        for place, rate, own in zip(places, rates, taken, strict=True):
            place.heard_s = {'': now_s}
            if place.leaving:
                if now_s - ends_s.setdefault(place, now_s) >= DISCONNECT_S:
                    own.append((starts_s[place], ends_s.pop(place)))
                    place.end_turn(now_s)
            elif place.adapter is not None and (streamed_s := now_s - starts_s[place]) >= 0:
                place.streaming_since_s = starts_s[place]
                if streamed_s and not streamed_s % 5:
                    place.hear(readings[rate][min(streamed_s // 5, len(readings[rate])) - 1])
        for place in turns.plan(places, links, 30.0, now_s):
            free_s = max(free_s, now_s) + CONNECT_S
            starts_s[place] = free_s + delays.get(place, 0)
    return taken


def main() -> None:
    """Print the times for 20 sensors on 5 links."""
    for fast, delay_s in ((0, 0), (3, 0), (0, 27)):
        taken = turns_taken([36.0] * fast + [16.0] * (20 - fast), 5, 1800, [delay_s] * 20)
        print(f'{fast} breathe fast, ECG starts after {delay_s} s: all have had a turn after',
              max(own[0][1] for own in taken))
        for title, group in (('fast', taken[:fast]), ('calm', taken[fast:])):
            waits_s = [later[0] - earlier[1] for own in group
                       for earlier, later in itertools.pairwise(own)]
            if waits_s:
                print(f'  {title}: median wait {np.median(waits_s):.0f}, longest {max(waits_s)}')


if __name__ == '__main__':
    main()
