"""The words about one casualty."""
from __future__ import annotations

from edr_ros.ros.markers.lettering import Line, short_name, width, wrap
from edr_ros.support.text import cell
from edr_ros.triage.attention import Attention
from edr_ros.triage.observation import Colour
from edr_ros.views.legend import (
    WHITE,
    Rgb,
    attention_mark,
    breaths_text,
    colour_word,
    duration_text,
    tourniquet_words,
    traits,
)
from edr_ros.views.roster import Listing

LINE_WIDTH, REASON_WIDTH, REASON_LINES = 5.2, 7.5, 6  # widths are in symbol sizes
MIN_HEIGHT_M = 2.0  # the map is flat, and a height from this on is given in words
RED_INK: Rgb = (255, 125, 125)
REASON_INK: Rgb = (200, 200, 200)


def is_urgent(listing: Listing) -> bool:
    """Whether they are red, or may be dying in another colour."""
    assessment = listing.state.assessment
    return assessment.colour is Colour.RED or assessment.attention is Attention.URGENT


def is_needed(listing: Listing) -> bool:
    """Whether they get words even in a crowd."""
    return is_urgent(listing) or bool(care(listing))


def care(listing: Listing) -> list[str]:
    """What their symbol does not show, and anyone who goes to them must know."""
    state = listing.state
    return list(filter(None, [
        'expectant' * state.assessment.expectant, tourniquet_words(state, listing.now_s),
        f'claimed by {short_name(state.care.claim.by)}' if state.care.claim else '']))


def ink(listing: Listing) -> Rgb:
    """The colour of their name."""
    return RED_INK if listing.state.assessment.colour is Colour.RED else WHITE


def forms(listing: Listing) -> list[list[Line]]:
    """Their label in brief, then with the rates, then with the reason too."""
    name, word = _name(listing), colour_word(listing.state.assessment)
    is_short = width(f'{name} {word}') <= LINE_WIDTH
    heading = [Line(text, ink(listing))
               for text in ([f'{name} {word}'] if is_short else [name, word])]
    brief = heading + _lines(['LOCAL'] * listing.state.local + care(listing))
    fuller = brief + _lines(_details(listing))
    return [brief, fuller, fuller + [
        Line(text, REASON_INK, 'reasons')
        for text in wrap(listing.state.assessment.reason, REASON_WIDTH, REASON_LINES)]]


def entry(listing: Listing, whereabouts: str) -> str:
    """The same as running text for a list, with what matters most first."""
    assessment = listing.state.assessment
    parts = [whereabouts, *care(listing), assessment.reason, *_details(listing)]
    return f'{_name(listing)} {colour_word(assessment)}: ' + '; '.join(filter(None, parts))


def _name(listing: Listing) -> str:
    state = listing.state
    return f'{attention_mark(state.assessment)} {short_name(state.casualty_id)}'.strip()


def _lines(phrases: list[str]) -> list[Line]:
    return [Line(text) for phrase in phrases for text in wrap(phrase, LINE_WIDTH, 4)]


def _details(listing: Listing) -> list[str]:
    state, age_s = listing.state, listing.age_s
    if listing.stale:
        details = ['STALE' if age_s is None else f'STALE for {duration_text(age_s)}']
    elif state.reading is None:
        details = ['no patch']
    else:
        details = [f'RR {breaths_text(state)}', f'HR {cell(state.reading.beats_per_minute)}']
    details += [each for each in traits(state).split(', ') if each and each not in care(listing)]
    if state.position and abs(state.position.z) >= MIN_HEIGHT_M:
        details.append(f'height {state.position.z:.4g} m')
    return details
