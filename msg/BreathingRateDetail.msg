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
