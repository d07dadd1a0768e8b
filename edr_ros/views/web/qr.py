"""QR codes, for a terminal and for a page."""
from __future__ import annotations

import itertools

from edr_ros.support.optional import require

_BLOCKS = ' \N{LOWER HALF BLOCK}\N{UPPER HALF BLOCK}\N{FULL BLOCK}'


def modules(text: str) -> list[list[bool]]:
    """The dark squares, with the quiet margin. A sixth of the code may be soiled."""
    qrcode = require('qrcode', 'qrcode', 'a QR code')
    code = qrcode.QRCode(error_correction=qrcode.constants.ERROR_CORRECT_M)
    code.add_data(text)
    return list(code.get_matrix())


def svg_path(squares: list[list[bool]]) -> str:
    """The path that draws the code, in squares of one unit."""
    return ''.join(f'M{x} {y}h1v1h-1z' for y, row in enumerate(squares)
                   for x, dark in enumerate(row) if dark)


def terminal_lines(squares: list[list[bool]]) -> list[str]:
    """Two rows a line, in black on white whatever the terminal's theme."""
    return ['\x1b[30;107m' + ''.join(_BLOCKS[2 * upper + lower] for upper, lower
                                     in zip(top, bottom, strict=True)) + '\x1b[0m'
            for top, bottom in itertools.zip_longest(squares[::2], squares[1::2],
                                                     fillvalue=[False] * len(squares))]
