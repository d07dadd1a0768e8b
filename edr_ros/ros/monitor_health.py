"""Each patch's health, for `monitor_node`'s diagnostics."""
from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from edr_ros.monitor.status import Status
from edr_ros.monitor.streams.ward import PatchSlot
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
        self._history: dict[PatchSlot, deque[_Counts]] = {}

    def report(self, slots: Iterable[PatchSlot], now_s: float) -> Iterator[Health]:
        """The health of each patch."""
        self._history = {slot: self._history.get(slot) or deque(maxlen=HISTORY) for slot in slots}
        for slot, history in self._history.items():
            losses = slot.patch.losses
            history.append(_Counts(now_s, slot.messages, losses.received_s, losses.lost_s))
            yield _health(slot, history[0], history[-1])


def _health(slot: PatchSlot, then: _Counts, now: _Counts) -> Health:
    elapsed_s, lost_s = now.time_s - then.time_s, max(0.0, now.lost_s - then.lost_s)
    received_s = max(0.0, now.received_s - then.received_s)
    loss_percent = 100 * lost_s / (lost_s + received_s) if lost_s else 0.0
    status = slot.reading.status
    health = Health(f'patch {slot.casualty_id} {slot.patch_id}'.rstrip(), {
        'Sample rate (Hz)': slot.sample_rate_hz,
        'Message rate (Hz)': (now.messages - then.messages) / elapsed_s if elapsed_s > 0 else 0.0,
        'Loss (%)': loss_percent,
        'ECG lost (s)': now.lost_s,
        'Lead off': status is Status.LEAD_OFF,
        'Quality': status,
        'Confidence (%)': 100 * slot.reading.confidence,
        'Messages': slot.messages,
        'Messages dropped': slot.dropped,
        'Messages repeated or late': slot.patch.losses.discarded_chunks,
        'Restarts': slot.patch.losses.restarts,
        'Estimator failures': slot.failures,
    }, status.description, slot.patch_id or slot.casualty_id)
    if now.time_s - slot.heard_s > SILENT_S:
        health.errors.append(f'no ECG for {now.time_s - slot.heard_s:.0f} s')
    elif status not in _FINE:
        (health.errors if status in _BROKEN else health.warnings).append(status.description)
    if loss_percent > LOSS_WARNING_PERCENT:
        health.warnings.append(f'{loss_percent:.0f} % of the ECG is being lost')
    return health
