# A casualty's whole state. Each state is also sent as Triage and as TriageDetail. This form travels
# on the topic `state` below that of Triage.

uint8 ATTENTION_NONE=0
# The patch is off, stale or unreadable.
uint8 ATTENTION_TECHNICAL=1
# The casualty may be getting worse.
uint8 ATTENTION_CHECK=2
# The casualty may be dying now.
uint8 ATTENTION_URGENT=3

# The names of `fields`. Times are in seconds, on the clock of the stamp. The findings that
# Observation has no field for are named as in Event.

# number 1: they are black, and alive.
string EXPECTANT=expectant
# number 1: this id is nobody, so do not list it. It is also `discharged`.
string UNLISTED=unlisted
# text: the id that this one was merged into; and each id that was merged into this one.
string SAME_AS=same_as
string MERGED_ID=merged_id
# number 1: the incident is an exercise.
string EXERCISE=exercise
# text: mitt, where that applies. Triage.protocol then tells only whether they are a child.
string PROTOCOL=protocol
# number, twice: the lower and then the upper end of the range that stands in for a withheld
# breathing rate.
string BREATHS_RANGE_PER_MINUTE=breaths_range_per_minute
# text
string DESCRIPTION=description
# text and time, for each treatment.
string TREATMENT=treatment
# time: when the first tourniquet that is still on was put on.
string TOURNIQUET_S=tourniquet_s
# text and time: who is going to them, and when that lapses.
string CLAIM=claim
# time: when they are due for a recheck. It is absent while a patch shows their heartbeat.
string RECHECK_S=recheck_s
# text, for each sensor that they wear.
string SENSOR=sensor
# text and time; text. They have left the scene.
string VEHICLE=vehicle
string DESTINATION=destination
# numbers: where they are on the Earth, and how well that is known, if it is.
string LATITUDE=latitude
string LONGITUDE=longitude
string PLACE_ERROR_M=place_error_m
# text: as in IncidentState.
string SENDER=sender
# number 1: this comes from a standby that has lost the post.
string LOCAL=local

TriageDetail detail

# The most pressing kind. Triage.needs_attention is true for all but ATTENTION_NONE.
uint8 attention
# Those that have not ended, the gravest first.
Alarm[] alarms
# Ignore a name that you do not know.
Field[] fields
