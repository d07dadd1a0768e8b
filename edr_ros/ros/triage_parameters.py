"""The parameters of `triage_node`."""
from __future__ import annotations

from edr_ros.ros import diagnostics
from edr_ros.ros.goal_sender import GOAL_PARAMETERS
from edr_ros.ros.locator import PLACE_PARAMETERS
from edr_ros.ros.parameters import Parameter
from edr_ros.triage.protocol import PROTOCOL_NAMES
from edr_ros.triage.settings import TriageSettings

PARAMETERS = (
    Parameter('protocol', TriageSettings.protocol,
              "start, with JumpSTART for children, or the NHS's mitt.", choices=PROTOCOL_NAMES),
    Parameter('confirm_readings', TriageSettings.confirm_readings,
              'Readings in a row beyond a limit that make a casualty red.', (1, 12)),
    Parameter('stale_after_s', TriageSettings.stale_after_s,
              'Time without a reading before a casualty is stale.', (1, 3600)),
    Parameter('relax_after_s', TriageSettings.relax_after_s,
              "Time within limits that ends the sensor's red. With 0, only a responder ends it.",
              (0, 86_400)),
    Parameter('slow_per_minute', TriageSettings.slow_per_minute,
              'A breathing rate under this needs attention.', (0, 30)),
    Parameter('slow_is_red', TriageSettings.slow_is_red,
              'A confirmed rate under slow_per_minute is red.'),
    Parameter('apnoea_red_after_s', TriageSettings.apnoea_red_after_s, 'How long a vanished '
              'breathing rhythm must last for red, unless the heart bears it out.', (5, 600)),
    Parameter('withheld_for_s', TriageSettings.withheld_for_s, 'A calm rate may be withheld for '
              'less than this, by a patch that is otherwise well, with no flag.', (0, 600)),
    Parameter('heart_rule', TriageSettings.heart_rule, "The heart's rate and rhythm may give red "
              'or need attention. A stopped or fibrillating heart is red even without this.'),
    Parameter('slow_heart_per_minute', TriageSettings.slow_heart_per_minute,
              'A lasting heart rate under this is red.', (0, 100)),
    Parameter('fast_heart_per_minute', TriageSettings.fast_heart_per_minute,
              'A lasting heart rate over this is red, unless the casualty is walking.', (80, 400)),
    Parameter('child_slow_heart_per_minute', TriageSettings.child_slow_heart_per_minute,
              'The lower limit for a child.', (0, 100)),
    Parameter('child_fast_heart_per_minute', TriageSettings.child_fast_heart_per_minute,
              'The upper limit for a child.', (80, 400)),
    Parameter('heart_red_after_s', TriageSettings.heart_red_after_s,
              'How long such a rate, or ventricular tachycardia, must last for red.', (5, 600)),
    Parameter('heart_attention_s', TriageSettings.heart_attention_s,
              'How long a pause, a slow spell or a ventricular run needs attention.', (5, 3600)),
    Parameter('heart_drift_percent', TriageSettings.heart_drift_percent,
              'A lasting drift of the heart rate by this much needs attention. 0 turns it off.',
              (0, 90)),
    Parameter('breathing_drift_percent', TriageSettings.breathing_drift_percent,
              'Likewise for the breathing rate.', (0, 90)),
    Parameter('low_spo2_percent', TriageSettings.low_spo2_percent,
              'A reported SpO2 under this needs attention.', (0, 100)),
    Parameter('claim_s', TriageSettings.claim_s,
              "A claim lapses this long after its responder's last report on them.", (1, 86_400)),
    Parameter('recheck_red_s', TriageSettings.recheck_red_s, 'Someone red or not assessed, with '
              'no working patch, is due for a recheck after this long.', (1, 86_400)),
    Parameter('recheck_yellow_s', TriageSettings.recheck_yellow_s, 'Likewise for yellow.',
              (1, 86_400)),
    Parameter('recheck_green_s', TriageSettings.recheck_green_s,
              'Likewise for green, and for the expectant.', (1, 86_400)),
    Parameter('repeat_period_s', 2.0, 'Time between repeats of an unchanged casualty. Viewers '
              'take 10 s without one for silence.', (0.1, 4)),
    Parameter('max_casualties', 10_000, 'Casualties beyond this many are refused.', (1, 100_000)),
    Parameter('journal', '', "The incident's journal file, which is resumed if it exists. Empty "
              'keeps none.'),
    Parameter('incident', '', "The name of a new incident. Empty means its journal's."),
    Parameter('exercise', False, 'Mark the incident as an exercise.'),
    Parameter('unresumed_journal', '', 'The journal of a recent incident that is not being '
              'resumed, to warn of its living casualties.'),
    Parameter('standby', False, "Keep a copy of the post's record, and give this robot's "
              'casualties their colours whenever the post is not heard.'),
    Parameter('robot', '', "This robot's name, if it has one."),
    *PLACE_PARAMETERS,
    *GOAL_PARAMETERS,
    diagnostics.PERIOD,
)
