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

# The rest lets triage_node find the readings that a radio gap kept from it, and tell their age. The
# monitor sends those again on the topic `backlog`, until Receipts confirms them.

# Chosen at random by each monitor process. With zero, the reading is taken as it comes.
uint64 run
# The reading's place among those of its run, from 0.
uint32 number
# The lowest number that the monitor can still send again.
uint32 oldest
# When this copy was sent, on a steady clock of the monitor's own.
float64 sent_s
# How long before that the reading was made.
float32 waited_s
