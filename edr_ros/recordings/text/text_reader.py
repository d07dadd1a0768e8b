"""A text table as a recording: which columns are signals, and what gives their rate."""
from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from edr_ros.dsp.samples import FloatArray
from edr_ros.errors import InputError
from edr_ros.recordings import labels
from edr_ros.recordings.contents import Channel, Contents
from edr_ros.recordings.row_placement import Rows, fill_gaps
from edr_ros.recordings.text import laboratory, opensignals, preamble
from edr_ros.recordings.text.axes import Axis, Unwrapper, is_axis, measure_axis
from edr_ros.recordings.text.cells import bare, is_missing
from edr_ros.recordings.text.opensignals import Column
from edr_ros.recordings.text.table import TextTable
from edr_ros.recordings.timing import settle_rate, spanned_samples

_SEVERAL_NUMBERS = re.compile(r'\d.*[,;\t| ]-?\d')


def read_text(path: Path) -> Contents:
    """The signals of a delimited text file."""
    return _TextFile(path).contents()


class _TextFile:

    def __init__(self, path: Path) -> None:
        self._table = TextTable(path)
        layout = self._table.layout
        self._stated_rates_hz = preamble.stated_rates_hz(layout.preamble)
        self._counter_period = None
        unit = preamble.stated_unit(layout.preamble)
        self._columns = [Column(name, own_unit or unit)
                         for name, own_unit in zip(layout.names, layout.units, strict=True)]
        if header := opensignals.parse_header(layout.preamble):
            if len(header.columns) <= max(layout.value_columns):
                raise InputError('the rows have more cells than the OpenSignals header names')
            self._columns = header.columns
            for number, column in enumerate(header.columns):
                if column.offset:  # the converter's raw counts
                    self._table.expect_whole_numbers(number)
            self._stated_rates_hz = {header.sample_rate_hz}
            self._counter_period = header.counter_period
        self._check_one_stream()

        self._scan = self._table.scan()
        self._blocks_s = laboratory.block_starts_s(layout.preamble, self._scan.headers)
        self._signals: list[int] = []
        self._axes: list[Axis] = []
        self._faults: list[str] = []
        for number in layout.value_columns:
            self._classify(number)
        self._axis = min(self._axes, default=None, key=lambda axis: axis.rank)

    def contents(self) -> Contents:
        axis, table, count = self._axis, self._table, self._scan.rows
        timing = settle_rate(self._stated_rates_hz, axis.clock if axis else None, self._faults,
                             self._name(axis.column) if axis else '')
        if axis and not axis.period:
            count = spanned_samples(axis.clock, table.first_values(axis.column)[0],
                                    table.last_value(self._scan, axis.column), count)
        channels = [Channel(column, self._name(column), self._unit(column), timing.sample_rate_hz,
                            count) for column in self._signals]
        return Contents(channels, self._read, timing.why_no_rate, (*timing.notes, *self._notes()),
                        timing.origin, self._why_no_ecg(), table.left_out)

    def _name(self, column: int) -> str:
        return self._columns[column].name or f'column {column}'

    def _unit(self, column: int) -> str:
        return self._table.spelling(column).unit or self._columns[column].unit

    def _check_one_stream(self) -> None:
        """Refuse a table that interleaves the rows of several people or leads."""
        for column, name in enumerate(self._table.layout.names):
            if labels.names_a_stream(name):
                cells = [bare(cell) for cell in self._table.first_cells(column)]
                found = {cell.casefold() for cell in cells if not is_missing(cell)}
                if 1 < len(found) < len(cells) / 10:
                    raise InputError(f'the column {name!r} shows that the rows are from '
                                     f'{len(found)} sources. Save one to a file')

    def _classify(self, column: int) -> None:
        """Classify a column as a signal, a time axis, or a statement of the sample rate."""
        name, unit = self._columns[column].name, self._unit(column)
        if labels.is_rate(name):
            rates = self._table.first_values(column)
            self._stated_rates_hz |= set(rates[np.isfinite(rates)].tolist())
        elif is_axis(self._table, column, name, unit):
            try:
                self._axes.append(measure_axis(self._table, column, name, unit,
                                               self._counter_period, self._blocks_s))
            except InputError as fault:
                self._faults.append(f'in {self._name(column)[:40]!r}, {fault}')
        else:
            self._signals.append(column)

    def _notes(self) -> Iterator[str]:
        layout = self._table.layout
        if layout.doubtful_heading is not None:
            yield (f'row {layout.doubtful_heading + 1}, '
                   f'{layout.preamble[layout.doubtful_heading][:40]!r}, is read as a heading, '
                   'not as a sample')
        if self._blocks_s:
            yield (f'the file has {len(self._blocks_s) + 1} blocks, which are read in turn'
                   + ('' if self._axis else ', and no times to show the breaks between them'))

    def _why_no_ecg(self) -> str:
        layout = self._table.layout
        for column in sorted({*range(len(layout.names))} - {*layout.value_columns}):
            cells = self._table.first_cells(column)[:10]
            if all(map(_SEVERAL_NUMBERS.search, cells)):
                return (f'no column is an ECG, and {self._name(column)[:40]!r} holds several '
                        f'values in each cell, such as {cells[0][:40]!r}. If the ECG is among '
                        'them, split them into columns, or pass --channel for another column')
        return ''

    def _read(self, channels: Sequence[Channel]) -> Iterator[list[FloatArray]]:
        numbers = [channel.number for channel in channels]
        if self._axis is None:
            blocks: Iterator[list[FloatArray]] = (each for _, each in self._table.read(numbers))
        else:
            unwrap = Unwrapper(self._axis.period, self._blocks_s)
            batches = (Rows(lines, unwrap(lines, times), columns) for lines, (times, *columns)
                       in self._table.read([self._axis.column, *numbers]))
            blocks = fill_gaps(self._axis.clock, batches, self._table.left_out)
        for block in blocks:
            yield [values * self._columns[number].gain + self._columns[number].offset
                   for number, values in zip(numbers, block, strict=True)]
