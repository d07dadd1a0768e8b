"""The papers' methods live, within their published bands: python -m benchmarks.papers SHARED"""
from __future__ import annotations

import argparse
import importlib
import sys
from functools import partial
from pathlib import Path

import numpy as np

from edr_ros import Monitor
from edr_ros.monitor.breathing.estimator import PUBLISHED_SUFFIX
from edr_ros.monitor.breathing.methods import PAPERS

METHODS = ('wavelet', 'ica', 'am_qr', 'modulation', 'spline', 'spline_published')


def main() -> None:
    """Print a row for each method."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('shared', type=Path, help='the folder with data and yardstick')
    parser.add_argument('methods', nargs='*', default=METHODS)
    args = parser.parse_args()
    sys.path.insert(0, str(args.shared / 'yardstick'))
    corpus, score = map(importlib.import_module, ('corpus', 'score'))
    for method in args.methods:
        band, cells = PAPERS[method.removesuffix(PUBLISHED_SUFFIX)][0].band, []
        for name, keys in (('bidmc', ('right', 'wrong')), ('capnobase', ('right', 'wrong')),
                           ('fast', ('fast_caught', 'fast_missed'))):
            rows = np.vstack([score.follow(record, partial(Monitor, method=method))
                              for record in corpus.BREATHING[name](args.shared / 'data')])
            figures = score.breathing_figures(rows[band.holds(rows[:, 1] / 60) | (name == 'fast')])
            cells += [f'{name} {key} {figures[key]:.1f}' for key in keys]
        print(method, *cells, sep=', ', flush=True)


if __name__ == '__main__':
    main()
