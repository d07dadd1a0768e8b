# What a responder or the robot saw. Every field defaults to "not checked", and a field that is not
# checked leaves the earlier finding as it was.

uint8 NOT_CHECKED=0
uint8 YES=1
uint8 NO=2

# Obeys commands; for a child, alert.
uint8 MENTAL_OBEYS=1
# Does not obey commands, but responds to voice, or to pain in the right way.
uint8 MENTAL_RESPONDS=2
# Responds to pain in the wrong way, such as by posturing.
uint8 MENTAL_INAPPROPRIATE=3
uint8 MENTAL_UNRESPONSIVE=4

# The stamp is when it was seen; zero means now. frame_id is the frame of position. With wgs84,
# x is the longitude and y the latitude.
std_msgs/Header header

string casualty_id
# Optional: unique to this observation. Triage.acknowledged echoes it, and a repeat is ignored.
string observation_id
# Optional: who saw it.
string observer

# Each of these is NOT_CHECKED, YES or NO.
uint8 walking
# After any airway opening or rescue breaths that this observation reports.
uint8 breathing
# The airway had to be opened, because the casualty was not breathing.
uint8 airway_opened
# Five rescue breaths were given.
uint8 rescue_breaths
# Radial for an adult; any palpable pulse for a child.
uint8 pulse
# YES selects JumpSTART.
uint8 child

# NOT_CHECKED or a MENTAL_ constant.
uint8 mental_status
# Zero or NaN means not checked.
float32 capillary_refill_s
# Counted by the observer. Zero or NaN means not counted.
float32 breaths_per_minute

bool has_position
geometry_msgs/Point position

# The responder's own colour, as a constant of Triage. Zero means none.
uint8 override_colour
# The responder has assessed the casualty again: this ends a held red and an earlier override.
bool reassessed
# The casualty has left the scene.
bool discharge

string note
