# One casualty's vitals, made from every 5 s of ECG. A withheld rate is NaN, and status says why.

uint8 STATUS_OK=0
uint8 STATUS_WARMING_UP=1
uint8 STATUS_LEAD_OFF=2
uint8 STATUS_SIGNAL_LOST=3
uint8 STATUS_FLAT_LINE=4
uint8 STATUS_NOISY=5
uint8 STATUS_NO_RHYTHM=6
uint8 STATUS_AMBIGUOUS=7
uint8 STATUS_APNOEA=8
uint8 STATUS_NO_BEATS=9
uint8 STATUS_FIBRILLATION=10
uint8 STATUS_ERROR=11
uint8 STATUS_CONFLICT=12
uint8 STATUS_NO_HEARTBEAT=13
uint8 STATUS_UNREADABLE=14
uint8 STATUS_COMPRESSIONS=15

# The stamp is the end of the window, on the clock of the Ecg stamps.
std_msgs/Header header

string casualty_id
float32 breaths_per_minute
float32 beats_per_minute
# From 0 to 1.
float32 confidence
uint8 status
string method

# The rate of the last few breaths, which shows a change sooner. Zero or NaN when there is none.
float32 recent_breaths_per_minute
# Breathing rates that the evidence cannot tell apart. Empty when there is no such doubt.
# With STATUS_WARMING_UP, STATUS_NOISY or STATUS_NO_RHYTHM: the two ends of a range that holds the
# withheld rate, or empty.
float32[] candidates_per_minute

# The end of the window, in seconds since the patch started. Monitors that hear one patch agree.
float64 ecg_time_s
# As in Ecg.
string patch_id
# The monitor that made the reading.
string source
