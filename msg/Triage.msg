# One casualty's triage state. It is sent at once on a change, and repeated periodically.

uint8 UNKNOWN=0
uint8 GREEN=1
uint8 YELLOW=2
uint8 RED=3
uint8 BLACK=4

uint8 PROTOCOL_START=0
uint8 PROTOCOL_JUMPSTART=1

# The stamp is when this was sent. frame_id is the frame of position.
std_msgs/Header header

string casualty_id
uint8 colour
# The colour rests on steps that nobody has checked yet.
bool provisional
# Someone should look at this casualty, whatever the colour.
bool needs_attention
string reason
# Steps still to check: walking, breathing, airway, pulse, rescue_breaths, rate, perfusion, mind.
string[] unchecked
uint8 protocol
# When the casualty took this colour.
builtin_interfaces/Time colour_since

# Whether a reading has ever arrived. Without one, the rates are NaN and status means nothing.
bool has_vitals
# When the newest reading arrived, on the clock of the header.
builtin_interfaces/Time vitals_stamp
# Readings have stopped. The rates are then NaN.
bool stale
float32 breaths_per_minute
float32 beats_per_minute
float32 confidence
# A STATUS_ constant of BreathingRate.
uint8 status

# The current findings and override, merged from all observations. Its other fields are blank.
Observation observed

bool has_position
geometry_msgs/Point position

# The casualty has left the scene, and viewers should drop them.
bool discharged
# The ids of the newest observations that were taken in.
string[] acknowledged
