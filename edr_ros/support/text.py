"""Keeps users' text as text in terminals, spreadsheets and topic names."""
from __future__ import annotations

import functools
import hashlib
import math
import re
import unicodedata

MAX_ID_LENGTH = 128

_MAX_TOKEN_LENGTH = 80  # a whole topic name may have about 250 characters
_FORMULA_STARTS = ('=', '+', '-', '@')
_JOINERS = '\u200c\u200d'  # invisible, but part of ordinary Persian and Indic spelling
_ACCENTS = range(0x300, 0x370)  # other scripts' marks, such as vowel signs, make another word
_UNSAFE_CATEGORIES = {'Cc', 'Cf', 'Cs', 'Zl', 'Zp'}  # controls, direction marks, line breaks


def printable(text: str) -> str:
    """The text with control characters spelt out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return ''.join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in _UNSAFE_CATEGORIES and character not in _JOINERS
        else character
        for character in text)


@functools.lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """The text without case, spaces or accents, to tell whether two ids were meant to be one."""
    return ''.join(character for character in unicodedata.normalize('NFKD', text).casefold()
                   if not (character.isspace() or ord(character) in _ACCENTS
                           or unicodedata.category(character) == 'Cf'))


def spreadsheet_safe(text: str) -> str:
    """The text as a CSV cell that a spreadsheet does not run as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def topic_token(text: str) -> str:
    """A valid token of a ROS name, different for each text: `a-1` gives `id_a_2d1`."""
    escaped = re.sub(rb'[^A-Za-z0-9]', lambda match: b'_%02x' % match[0][0], text.encode())
    if len(escaped) > _MAX_TOKEN_LENGTH:
        digest = hashlib.sha256(text.encode()).hexdigest()[:16]
        escaped = escaped[:_MAX_TOKEN_LENGTH].rstrip(b'_') + b'_' + digest.encode()
    # ROS forbids two underscores in a row, so an escape at the start takes another prefix.
    return ('idx' if escaped.startswith(b'_') else 'id_') + escaped.decode()


def sentence(text: str) -> str:
    """The text with a capital letter and a full stop."""
    return printable(text[:1].upper() + text[1:].rstrip('.') + '.')


def cell(value: float, decimals: int = 0) -> str:
    """A number for a table, with a dash for one that is withheld."""
    return f'{value:.{decimals}f}' if math.isfinite(value) else '-'
