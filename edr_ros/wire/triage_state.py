"""The `TriageState` message."""
from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from edr_ros.triage.alarms import Alarm, parse_alarm_id
from edr_ros.triage.attention import Attention
from edr_ros.triage.casualty_state import CasualtyState
from edr_ros.wire.events import RATE_ESTIMATED
from edr_ros.wire.stamps import fill_stamp, seconds_from
from edr_ros.wire.triage import detailed_state_from, fill_triage_detail


def whole_state_from(message: Any) -> CasualtyState:
    """The state in a `TriageState`, or an InputError that names the bad field."""
    state = detailed_state_from(message.detail)
    attention = Attention(min(message.attention, max(Attention)))  # a later release may add kinds
    if state.findings.breaths_per_minute and any(each.name == RATE_ESTIMATED and each.number
                                                 for each in message.fields):
        state = replace(state, findings=replace(state.findings, rate_estimated=True))
    return replace(state, assessment=replace(state.assessment, attention=attention),
                   alarms=tuple(map(_alarm_from, message.alarms)))


def fill_triage_state(message: Any, state: CasualtyState, now_s: float,
                      new_alarm: Callable[[], Any], new_field: Callable[..., Any]) -> Any:
    """Fill a `TriageState`, and return it."""
    fill_triage_detail(message.detail, state, now_s)
    message.attention = int(state.assessment.attention)
    if state.alarms:
        message.alarms = [_fill_alarm(new_alarm(), each) for each in state.alarms]
    if state.findings.rate_estimated:
        message.fields = [new_field(name=RATE_ESTIMATED, number=1.0)]
    return message


def _alarm_from(message: Any) -> Alarm:
    onset_s, (_, raised_s) = seconds_from(message.onset), parse_alarm_id(message.alarm_id)
    return Alarm(message.cause, message.words, onset_s,
                 raised_s if math.isfinite(raised_s) else onset_s,
                 seconds_from(message.silenced_at) if message.silenced else None,
                 message.silenced_by)


def _fill_alarm(message: Any, alarm: Alarm) -> Any:
    message.alarm_id, message.cause, message.words = alarm.alarm_id, str(alarm.cause), alarm.words
    fill_stamp(message.onset, alarm.onset_s)
    if alarm.silenced_s is not None:
        message.silenced, message.silenced_by = True, alarm.silenced_by
        fill_stamp(message.silenced_at, alarm.silenced_s)
    return message
