"""Cross-validation: has each record read by the networks that were fitted without its subject."""
from __future__ import annotations

from pathlib import Path
from types import ModuleType
from typing import Any

from edr_ros.monitor.breathing.fusion import fusion_estimator
from edr_ros.monitor.heart import rhythm
from fitting.folds import fold_of, folder_of


def hold_out(corpus: ModuleType, folds: Path) -> None:
    """From now on, to take up one of the yardstick's records is to choose the weights for it.

    The yardstick's own code then scores every subject as a stranger, with no change to it.
    Where the folder has no rhythm network, the shipped one finds the beats.
    """
    shipped = rhythm.WEIGHTS

    class Unseen(corpus.Record):
        def __getattribute__(self, name: str) -> Any:
            if name in ('ecg', 'fs'):
                fusion_estimator.WEIGHTS = folder_of(folds, fold_of(self.name))
                refitted = fusion_estimator.WEIGHTS / shipped.name
                rhythm.WEIGHTS = refitted if refitted.exists() else shipped
            return super().__getattribute__(name)

    corpus.Record = Unseen
