# A casualty's whole state. Each state is also sent as Triage and as TriageDetail. This form travels
# on the topic `state` below that of Triage.

uint8 ATTENTION_NONE=0
# The patch is off, stale or unreadable.
uint8 ATTENTION_TECHNICAL=1
# The casualty may be getting worse.
uint8 ATTENTION_CHECK=2
# The casualty may be dying now.
uint8 ATTENTION_URGENT=3

# number 1: the breaths_per_minute that was observed is an estimate.
string RATE_ESTIMATED=rate_estimated

TriageDetail detail

# The most pressing kind. Triage.needs_attention is true for all but ATTENTION_NONE.
uint8 attention
# Those that have not ended, the gravest first.
Alarm[] alarms
# Ignore a name that you do not know.
Field[] fields
