# Confirms which of each monitor's readings triage_node has received. See BreathingRateDetail.

# The run of each monitor that was heard recently.
uint64[] runs
# For each run: the lowest reading number that triage_node has not received.
uint32[] wanted
