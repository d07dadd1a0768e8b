# Consecutive samples of the accelerometer in one casualty's patch. Many patches share one topic.

# The stamp is the time of the first sample.
std_msgs/Header header

# Both as in that patch's Ecg.
string casualty_id
string patch_id

# When the first sample was taken, in seconds of the ECG's sample count: what first_sample /
# sample_rate_hz would be for an Ecg that began at that moment. Acceleration and ECG are lined up by
# this, and never by their stamps.
float64 ecg_time_s
float32 sample_rate_hz

# In g, with gravity, at any mounting angle. NaN marks a lost sample.
float32[] x_g
float32[] y_g
float32[] z_g

# Optional: "x", "y" or "z", whichever runs from head to foot. It tells lying from upright.
string upright_axis
