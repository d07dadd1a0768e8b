"""What the record costs: CPU for a reading, and for resuming and reporting a long incident.

    scripts/ros-env python -m benchmarks.record [--casualties 200] [--hours 12]
"""
from __future__ import annotations

import argparse
import contextlib
import io
import random
import tempfile
import time
from pathlib import Path

from edr_ros.cli.main import main as edr
from edr_ros.monitor.reading import STEP_S, Reading
from edr_ros.monitor.status import Status
from edr_ros.monitor.vitals import Vitals
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.journal import Journal
from edr_ros.triage.observation import Findings, Observation
from edr_ros.triage.settings import TriageSettings

START_S = 1_767_268_800.0
FINDING_PERIOD_S = 1800
WITHHELD_SHARE = 0.1


def record(path: Path, casualties: int, duration_s: int) -> float:
    """Run an incident as `triage_node` does, and return the CPU seconds for each reading.

    Everyone is looked at each second, and a tenth of them breathe at about START's limit.
    """
    draw, spent_s, count = random.Random(0), 0.0, 0
    with contextlib.closing(Journal(path)) as journal:
        incident = Incident(TriageSettings(), casualties, journal)
        for second in range(duration_s):
            now_s, due = START_S + second, range(second % int(STEP_S), casualties, int(STEP_S))
            readings = [Vitals(f'T{number}', now_s, _reading(draw, second, number % 10 == 0))
                        for number in due]
            began_s = time.process_time()
            for vitals in readings:
                incident.add_vitals(vitals, now_s)
            for number in range(second % FINDING_PERIOD_S, casualties, FINDING_PERIOD_S):
                incident.add_observation(Observation(
                    f'T{number}', now_s, Findings(walking=False, pulse=True),
                    observation_id=f'{second}'), now_s)
            incident.due(now_s, now_s, 2.0, casualties)
            spent_s, count = spent_s + time.process_time() - began_s, count + len(readings)
    return spent_s / count


def _reading(draw: random.Random, second: int, is_fast: bool) -> Reading:
    if draw.random() < WITHHELD_SHARE:
        return Reading(second + STEP_S, Status.NOISY)
    return Reading(second + STEP_S, Status.OK, draw.gauss(29.5 if is_fast else 17, 1),
                   draw.gauss(85, 2), 0.9)


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--casualties', type=int, default=200)
    parser.add_argument('--hours', type=float, default=12)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, 'incident.db')
        duration_s = round(3600 * args.hours)
        print(f'a reading: {1e6 * record(path, args.casualties, duration_s):.0f} microseconds')
        print(f'journal: {path.stat().st_size / 1e6:.0f} MB')
        began_s = time.process_time()
        with contextlib.closing(Journal(path)) as journal:
            Incident(TriageSettings(), args.casualties, journal).states(START_S + duration_s)
        print(f'resume: {time.process_time() - began_s:.2f} s')
        began_s = time.process_time()
        with contextlib.redirect_stdout(io.StringIO()):
            edr(['report', str(path), '--format', 'csv'])
        print(f'handover list: {time.process_time() - began_s:.2f} s')


if __name__ == '__main__':
    main()
