"""How each triage category looks. Each has a shape and a word, so colour is never the only cue."""
from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

from edr_ros.monitor.reading import Reading, range_words
from edr_ros.support.text import cell, folded, printable
from edr_ros.triage.assessment import Assessment
from edr_ros.triage.attention import Attention
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.triage.observation import Colour, Position

Rgb = tuple[int, int, int]
Outline = tuple[tuple[float, float], ...]

WHITE: Rgb = (255, 255, 255)
ATTENTION: Rgb = (0, 190, 255)  # far from every triage colour, in colour-blind vision too
URGENT: Rgb = (74, 20, 140)
ATTENTION_LEGEND = ('!! urgent', '! check', '~ patch')
_MARKS = {Attention.NONE: '', Attention.TECHNICAL: '~', Attention.CHECK: '!',
          Attention.URGENT: '!!'}
_ATTENTION_WORDS = {
    Attention.NONE: '', Attention.TECHNICAL: 'needs attention: the patch',
    Attention.CHECK: 'needs attention', Attention.URGENT: 'needs attention urgently'}


@dataclass(frozen=True)
class Symbol:
    """One category's look."""

    meaning: str
    fill: Rgb
    ink: Rgb  # for text on the fill
    # Anticlockwise with y up, about 1 in radius, and drawable as a fan from its centre.
    outline: Outline


def polygon(corners: int, first_degrees: float = 90.0, radius: float = 1.0) -> Outline:
    """A regular polygon."""
    angles = [math.radians(first_degrees + 360 * index / corners) for index in range(corners)]
    return tuple((radius * math.cos(angle), radius * math.sin(angle)) for angle in angles)


_DARK: Rgb = (20, 20, 20)
_HOURGLASS = ((0.6, 0.8), (-0.6, 0.8), (-0.2, 0.0), (-0.6, -0.8), (0.6, -0.8), (0.2, 0.0))

SYMBOLS = {
    Colour.RED: Symbol('immediate', (208, 24, 32), WHITE, polygon(3, radius=1.25)),
    Colour.UNKNOWN: Symbol('not assessed', (176, 182, 190), _DARK, _HOURGLASS),
    Colour.YELLOW: Symbol('delayed', (255, 212, 0), _DARK, polygon(4)),
    Colour.GREEN: Symbol('minor', (0, 128, 72), WHITE, polygon(14, radius=0.9)),
    Colour.BLACK: Symbol('dead or expectant', (0, 0, 0), WHITE, polygon(4, 45.0, 1.1)),
}


# What is counted apart. The expectant are black, and alive.
CATEGORIES = ('red', 'unknown', 'yellow', 'green', 'expectant', 'black')


def category(assessment: Assessment) -> str:
    """One of `CATEGORIES`."""
    return 'expectant' if assessment.expectant else str(assessment.colour)


def colour_word(assessment: Assessment) -> str:
    """The category in capitals, with a question mark while it is provisional."""
    doubtful = assessment.provisional and assessment.colour is not Colour.UNKNOWN
    return assessment.colour.name + ('?' if doubtful else '')


def attention_mark(assessment: Assessment) -> str:
    """The sign for the kind of attention that is needed. It is empty for none."""
    return _MARKS[assessment.attention]


def attention_words(assessment: Assessment) -> str:
    """The same in words."""
    return _ATTENTION_WORDS[assessment.attention]


def breaths_text(state: CasualtyState, separator: str = ' ') -> str:
    """The breathing rate; or its range; or the last one in brackets, with its age; or a dash."""
    if state.reading and (bounds := state.reading.inexact_per_minute):
        return range_words(bounds)
    if last := state.last_rate:
        return f'({last.per_minute:.0f}){separator}{duration_text(last.age_s)} ago'
    return cell((state.reading or Reading()).breaths_per_minute, 1)


def traits(state: CasualtyState) -> str:
    """What changes the meaning of their colour or rates, such as 'child, moving'; or nothing."""
    return ', '.join(filter(None, ['expectant' * state.assessment.expectant,
                                   'child' * state.is_child,
                                   (state.reading or Reading()).motion.words]))


def tourniquet_words(state: CasualtyState, now_s: float) -> str:
    """Such as 'tourniquet 12 min'. It is empty without one."""
    if (since_s := state.care.tourniquet_s) is None:
        return ''
    return f'tourniquet {max(0, int((now_s - since_s) // 60))} min'


def care_words(state: CasualtyState, now_s: float) -> list[str]:
    """What anyone who goes to them should know first."""
    care = state.care
    return [printable(each) for each in (
        tourniquet_words(state, now_s), care.claim and f'claimed by {care.claim.by}',
        care.description) if each]


def reason_with_traits(state: CasualtyState, now_s: float | None = None) -> str:
    """The reason for their colour, after their traits and, given the time, their care."""
    known = ', '.join(filter(None, [traits(state),
                                    *(() if now_s is None else care_words(state, now_s))]))
    return f'[{known}] ' * bool(known) + printable(state.assessment.reason)


def position_text(state: CasualtyState, separator: str = ' ') -> str:
    """The metres along x and y, or a dash. Off the usual frame, degrees or the frame's name."""
    if (position := state.position) is None:
        return '-'
    frame = position.frame_id.removeprefix('/')
    if state.place and frame != Position.frame_id:
        return f'{state.place.latitude_deg:.5f},{separator}{state.place.longitude_deg:.5f}'
    metres = ', '.join(f'{value:.0f}' if 100 <= abs(value) < 1e8 else f'{round(value, 1) + 0:.3g}'
                       for value in (position.x, position.y))
    return metres if frame == Position.frame_id else f'{metres}{separator}{printable(frame)}'


def twin_of(casualty_id: str, known: Collection[str]) -> str | None:
    """Another id that differs from this one only in case, spaces or accents."""
    return next((each for each in known
                 if each != casualty_id and folded(each) == folded(casualty_id)), None)


def duration_text(duration_s: float) -> str:
    """A time span in its largest useful unit."""
    if duration_s < 100:
        return f'{duration_s:.0f} s'
    if duration_s < 100 * 60:
        return f'{duration_s / 60:.0f} min'
    return f'{duration_s / 3600:.1f} h'
