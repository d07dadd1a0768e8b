"""The review's charts, as SVG."""
from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from edr_ros.views.reports.markup import Markup, tag
from edr_ros.views.wording import time_of_day

LEFT, RIGHT, TOP, FOOT = 30, 10, 8, 18  # margins
GAP_S = 150.0  # a trend's line is broken where rates are further apart
MAX_DOTS = 120
_TICKS_S = (60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200, 86_400)
_ROOM_FOR_A_TIME = 70


@dataclass(frozen=True)
class _Axes:
    start_s: float
    end_s: float
    top: float  # the highest value; the lowest is zero
    width: int
    height: int

    def x(self, time_s: float) -> float:
        share = (time_s - self.start_s) / max(1.0, self.end_s - self.start_s)
        return round(LEFT + min(1.0, max(0.0, share)) * (self.width - LEFT - RIGHT), 1)

    def y(self, value: float) -> float:
        return round(self.height - FOOT - value / self.top * (self.height - FOOT - TOP), 1)

    def level(self, value: float, kind: str) -> list[Markup]:
        y = self.y(value)
        return [tag('line', x1=LEFT, x2=self.width - RIGHT, y1=y, y2=y, class_=kind),
                tag('text', f'{value:g}', x=LEFT - 4, y=y + 3, text_anchor='end')]

    def chart(self, label: str, *content: Sequence[Markup]) -> Markup:
        least_s = (self.end_s - self.start_s) * _ROOM_FOR_A_TIME / self.width
        step_s = next((each for each in _TICKS_S if each >= least_s), math.ceil(least_s))
        times_s = range(math.ceil(self.start_s / step_s) * step_s, int(self.end_s) + 1, step_s)
        ticks = [tag('text', time_of_day(each), x=min(self.x(each), self.width - 14),
                     y=self.height - 4, text_anchor='middle')
                 for each in times_s or [self.start_s]]
        return tag('svg', *content, ticks, viewBox=f'0 0 {self.width} {self.height}', role='img',
                   aria_label=label)


def stacked_counts(steps: Sequence[tuple[float, Mapping[str, int]]], order: Sequence[str],
                   end_s: float) -> Markup:
    """How many were in each category from each time on, with the first of `order` lowest."""
    most = max(sum(counts.values()) for _, counts in steps)
    step = next(each for scale in range(7) for size in (1, 2, 5)
                if (each := size * 10 ** scale) * 5 >= most)
    axes = _Axes(steps[0][0], end_s, step * max(1, math.ceil(most / step)), 720, 200)
    layers = []
    for depth in range(len(order), 0, -1):  # each is painted over the taller ones
        heights = (sum(counts.get(each, 0) for each in order[:depth]) for _, counts in steps)
        outline = ''.join(f'H{axes.x(time_s)}V{axes.y(height)}'
                          for (time_s, _), height in zip(steps, heights, strict=True))
        layers.append(tag('path', class_=order[depth - 1],
                          d=f'M{LEFT} {axes.y(0)}{outline}H{axes.x(end_s + 1)}V{axes.y(0)}Z'))
    grid = [each for value in range(0, int(axes.top) + 1, step)
            for each in axes.level(value, 'grid')]
    return axes.chart('Casualties in each category over time', layers, grid)


def trend(label: str, rates: Sequence[tuple[float, float]], limits: Sequence[float],
          span_s: tuple[float, float], treatments_s: Sequence[float]) -> Markup:
    """A rate over time, against its limits, with an upright line at each treatment."""
    top = 10 * math.ceil(0.115 * max([*limits, *(rate for _, rate in rates)]))
    axes = _Axes(*span_s, top, 350, 100)
    line, last_s = '', -math.inf
    for time_s, rate in rates:
        line += f'{"L" if time_s - last_s <= GAP_S else "M"}{axes.x(time_s)} {axes.y(rate)}h0'
        last_s = time_s
    return axes.chart(
        label, axes.level(0, 'grid'), *(axes.level(each, 'limit') for each in limits),
        [tag('line', x1=axes.x(each), x2=axes.x(each), y1=TOP, y2=axes.y(0), class_='given')
         for each in treatments_s], [tag('path', d=line, class_='rate')],
        [tag('circle', cx=axes.x(time_s), cy=axes.y(rate), r=1.8)
         for time_s, rate in rates if len(rates) <= MAX_DOTS])
