# What a patch's accelerometer shows. All is zero where there is none, or it is stuck or saturated.

uint8 UNKNOWN=0
uint8 STILL=1
uint8 MOVING=2
uint8 activity

uint8 LYING=1
uint8 UPRIGHT=2
uint8 posture

# What the chest's movement adds to the ECG. Take one that you do not know for CHEST_NOTHING.
uint8 CHEST_NOTHING=0
uint8 CHEST_AGREES=1
# It gives the rate, with a movement that the ECG has borne out before.
uint8 CHEST_CARRIES_ON=2
# It gives the rate, and the ECG has never shown that this movement is breathing.
uint8 CHEST_ALONE=3
uint8 CHEST_DISAGREES=4
# It showed breathing, and has lain still since.
uint8 CHEST_STOPPED=5
uint8 chest

# Zero or NaN without steps.
float32 steps_per_minute
