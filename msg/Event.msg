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

# number 1 or 0: bleeding threatens their life, or no longer does.
string BLEEDING=bleeding
# number 1 or 0: they are aged 2 or under.
string INFANT=infant
# number: the pulse as counted; number 1: it was only estimated.
string BEATS_PER_MINUTE=beats_per_minute
string PULSE_ESTIMATED=pulse_estimated
# number
string SPO2_PERCENT=spo2_percent
# number 1, with override_colour black: they are alive, and cannot be saved now.
string EXPECTANT=expectant
# text: a word such as tourniquet or tourniquet_released.
string TREATMENT=treatment
# text: a few words to know them by.
string DESCRIPTION=description
# text: the id under which a sensor's readings arrive. They are this casualty's from now on, or
# are so no longer.
string PATCH=patch
string PATCH_OFF=patch_off
# text: the casualty that this id is merged into. Its own id parts it again.
string SAME_AS=same_as
# number 1 or 0: the observer is going to them, or no longer is.
string CLAIM=claim
# text, both together: they leave the scene.
string VEHICLE=vehicle
string DESTINATION=destination

# These are about the incident, and go with an empty casualty_id. IncidentState acknowledges them.
# text; number 1 or 0; number 1 or 0.
string INCIDENT_NAME=incident_name
string EXERCISE=exercise
string CLOSED=closed
# text: which protocol triage was launched with. A replay follows it, and live triage does not.
string PROTOCOL=protocol
# text: where a frame lies, as the JSON list [frame, parent, parent_x, parent_y, yaw_rad, x, y]. Its
# point x, y is at parent_x, parent_y in the parent, which is map or wgs84.
string TIE=tie

Observation observation

# Triage refuses an event with a name that it does not know, so it never acknowledges half of one.
Field[] fields
