# What a patch's accelerometer shows. Every field is zero if the patch has no accelerometer, or if
# it is stuck or saturated.

uint8 UNKNOWN=0
uint8 STILL=1
uint8 MOVING=2
uint8 activity

uint8 LYING=1
uint8 UPRIGHT=2
uint8 posture

# What the chest's movement adds to the ECG. Treat an unknown value as CHEST_NOTHING.
uint8 CHEST_NOTHING=0
uint8 CHEST_AGREES=1
# The rate comes from the chest alone, and the ECG has earlier confirmed this movement as breathing.
uint8 CHEST_CARRIES_ON=2
# The rate comes from the chest alone, and the ECG has never confirmed this movement as breathing.
uint8 CHEST_ALONE=3
uint8 CHEST_DISAGREES=4
# The chest showed breathing, and has been still since.
uint8 CHEST_STOPPED=5
uint8 chest

# Zero or NaN without steps.
float32 steps_per_minute
