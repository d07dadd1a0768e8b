"""The error that bad input raises, and wording that several layers share."""
from __future__ import annotations

import difflib
from collections.abc import Iterable

EXIT_BAD_INPUT = 2  # for every command and node; argparse uses the same code
EXIT_INTERRUPTED = 130


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and is fit to show to a user."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, offering the nearest valid one."""
    choices = list(known)
    nearest = difflib.get_close_matches(str(name).lower(), choices, n=1)
    hint = f' Did you mean {nearest[0]!r}?' if nearest else ''
    return InputError(f'unknown {kind} {name!r}.{hint} Choose from: {", ".join(choices)}')
