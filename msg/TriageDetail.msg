# A casualty's state with all that Triage has no field for. Each state is sent in both forms: this
# one on the topic `detail` below that of Triage.

uint8 THREAT_NONE=0
uint8 THREAT_BREATHING=1
uint8 THREAT_HEART=2

Triage triage

# Whether the breathing or the heart may have stopped, and has not been seen to start again. Reds
# are ranked by the highest threat first, and then by the earliest colour_since.
uint8 threat
# The heart events of the newest reading, as in BreathingRateDetail.
string[] heart_events
Motion motion

# While the breathing rate is withheld: the last one, and its age at the stamp. Otherwise NaN.
float32 last_breaths_per_minute
float32 last_breaths_age_s
