"""Each patch's health, for `monitor_node`'s diagnostics."""
from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from edr_ros.monitor.status import Status
from edr_ros.monitor.streams.ward import Bed
from edr_ros.ros.diagnostics import Health

SILENT_S = 10.0
HISTORY = 10  # how many reports the message rate and the loss are averaged over
LOSS_WARNING_PERCENT = 5.0
_FINE = (Status.OK, Status.WARMING_UP)
_BROKEN = (Status.LEAD_OFF, Status.ERROR, Status.CONFLICT)


@dataclass(frozen=True)
class _Counts:
    time_s: float
    messages: int
    received_s: float
    lost_s: float


class PatchHealth:
    """Remembers recent counts, to report rates rather than totals."""

    def __init__(self) -> None:
        self._history: dict[Bed, deque[_Counts]] = {}

    def report(self, beds: Iterable[Bed], now_s: float) -> Iterator[Health]:
        """The health of each patch."""
        self._history = {bed: self._history.get(bed) or deque(maxlen=HISTORY) for bed in beds}
        for bed, history in self._history.items():
            losses = bed.patch.losses
            history.append(_Counts(now_s, bed.messages, losses.received_s, losses.lost_s))
            yield _health(bed, history[0], history[-1])


def _health(bed: Bed, then: _Counts, now: _Counts) -> Health:
    elapsed_s, lost_s = now.time_s - then.time_s, max(0.0, now.lost_s - then.lost_s)
    received_s = max(0.0, now.received_s - then.received_s)
    loss_percent = 100 * lost_s / (lost_s + received_s) if lost_s else 0.0
    status = bed.reading.status
    health = Health(f'patch {bed.casualty_id} {bed.patch_id}'.rstrip(), {
        'Sample rate (Hz)': bed.sample_rate_hz,
        'Message rate (Hz)': (now.messages - then.messages) / elapsed_s if elapsed_s > 0 else 0.0,
        'Loss (%)': loss_percent,
        'ECG lost (s)': now.lost_s,
        'Lead off': status is Status.LEAD_OFF,
        'Quality': status,
        'Confidence (%)': 100 * bed.reading.confidence,
        'Messages': bed.messages,
        'Messages dropped': bed.dropped,
        'Messages repeated or late': bed.patch.losses.discarded_chunks,
        'Restarts': bed.patch.losses.restarts,
        'Estimator failures': bed.failures,
    }, status.description, bed.patch_id or bed.casualty_id)
    if now.time_s - bed.heard_s > SILENT_S:
        health.errors.append(f'no ECG for {now.time_s - bed.heard_s:.0f} s')
    elif status not in _FINE:
        (health.errors if status in _BROKEN else health.warnings).append(status.description)
    if loss_percent > LOSS_WARNING_PERCENT:
        health.warnings.append(f'{loss_percent:.0f} % of the ECG is being lost')
    return health
