# An observation with all that Observation has no field for. Send it on the topic `events` below that
# of Observation. It is acknowledged in the same way, by its observation_id.

# text: the observation_id of an earlier observation of this casualty. That one no longer counts.
# Whatever else this event reports is its correction.
string WITHDRAWS=withdraws
# text: why override_colour was chosen.
string OVERRIDE_REASON=override_reason
# number 1: the override ends. Unlike `reassessed`, this ends nothing else.
string END_OVERRIDE=end_override
# number 1: the casualty is back at the scene after a discharge.
string RETURNED=returned
# number 1: breaths_per_minute was estimated, and not counted.
string RATE_ESTIMATED=rate_estimated
# text: an alarm_id. Repeat the field for each alarm.
string SILENCES=silences

Observation observation

# Triage refuses an event with a name that it does not know, so it never acknowledges half of one.
Field[] fields
