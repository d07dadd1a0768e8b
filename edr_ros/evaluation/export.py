"""Writes a study's tables, its windows and its plots to files."""
from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from edr_ros.evaluation import plots
from edr_ros.evaluation.parallel import Job
from edr_ros.evaluation.study import Outcome, Study
from edr_ros.evaluation.tables import ResultTable

WINDOW_COLUMNS = ('dataset', 'record', 'method', 'end_s', 'reference', 'estimate')


def write_results(study: Study, jobs: Sequence[Job], outcomes: Sequence[Outcome],
                  prefix: Path) -> None:
    """Write `PREFIX-NAME.csv` for each table and `PREFIX-NAME.png` for each plot."""
    report = study.report(outcomes)
    rows = [(job.entry.dataset, outcome.record, key, *row)
            for job, outcome in zip(jobs, outcomes, strict=True)
            for key, rates in outcome.rates.items() for row in rates.rows()]
    for table in (*report.tables, ResultTable('windows', 'Every window', WINDOW_COLUMNS, rows)):
        if table.rows:
            table.write_csv(Path(f'{prefix}-{table.name}.csv'))
    for name, drawing in report.drawings.items():
        figure = plots.new_figure()
        drawing(figure)
        figure.savefig(f'{prefix}-{name}.png')
    if study.illustrate:
        figure = plots.new_figure()
        study.illustrate(jobs[0].read(), figure)
        figure.suptitle(plots.literal(outcomes[0].record))
        figure.savefig(f'{prefix}-example.png')
