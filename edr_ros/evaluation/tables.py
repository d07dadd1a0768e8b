"""Tables of results, as text for a terminal and as CSV."""
from __future__ import annotations

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from edr_ros.support.text import printable, spreadsheet_safe

CSV_DECIMALS = 4


@dataclass(frozen=True)
class VersusPaper:
    """Our figure and the published one, which is NaN where the paper has none."""

    ours: float
    paper: float


Cell = str | int | float | VersusPaper


@dataclass(frozen=True)
class ResultTable:
    """Rows under named columns. A column of `VersusPaper` becomes two in CSV."""

    name: str  # of its file
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    decimals: int = 2

    def text(self) -> str:
        """The title and the aligned rows, with each published figure in brackets."""
        lines = [list(self.columns), *([self._shown(cell) for cell in row] for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        shown = [self.title]
        for label, *cells in lines:
            aligned = [cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True)]
            shown.append('  '.join([label.ljust(widths[0]), *aligned]))
        return '\n'.join(shown)

    def write_csv(self, path: Path) -> None:
        """Write the table, with an empty cell for each unknown figure."""
        header = []
        for index, column in enumerate(self.columns):
            is_paired = bool(self.rows) and isinstance(self.rows[0][index], VersusPaper)
            header += [column, f'{column} (paper)'] if is_paired else [column]
        with path.open('w', newline='', encoding='utf-8') as file:
            writer = csv.writer(file)
            writer.writerow(header)
            writer.writerows([field for cell in row for field in _fields(cell)]
                             for row in self.rows)

    def _shown(self, cell: Cell) -> str:
        if isinstance(cell, VersusPaper):
            return f'{self._shown(cell.ours)} ({self._shown(float(cell.paper))})'
        if isinstance(cell, float):
            return '-' if math.isnan(cell) else f'{cell:.{self.decimals}f}'
        return printable(str(cell))


def _fields(cell: Cell) -> list[str]:
    if isinstance(cell, VersusPaper):
        return _fields(cell.ours) + _fields(cell.paper)
    if isinstance(cell, str):
        return [spreadsheet_safe(cell)]
    return ['' if math.isnan(cell) else str(round(cell, CSV_DECIMALS))]
