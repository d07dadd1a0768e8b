# A reading with all that BreathingRate has no field for. Each reading is sent in both forms: this
# one on the topic `detail` below that of BreathingRate.

BreathingRate reading

# What the heart did in the reading's 5 s. Ignore a name that you do not know.
#   pause            4 s without a beat
#   slow             5 beats under 40 a minute
#   fast             17 beats over 140
#   ventricular_run  5 ventricular beats over 100
#   fibrillation     4 s of ventricular fibrillation or flutter
string[] heart_events

# A clear breathing rhythm may be vanishing, and it is too soon for STATUS_APNOEA.
bool rhythm_fading

Motion motion

# The fields below let triage_node find which readings it missed in a radio gap, and their age. The
# monitor sends those again on the topic `backlog`, until Receipts confirms them.

# Identifies the monitor process, which chooses it at random. Zero means that readings are not
# numbered, and are taken in the order in which they arrive.
uint64 run
# The reading's sequence number within its run, from 0.
uint32 number
# The lowest number that the monitor can still send again.
uint32 oldest
# When this copy was sent, on a steady clock of the monitor's own.
float64 sent_s
# How long before that the reading was made.
float32 waited_s
