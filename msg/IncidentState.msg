# The incident itself. Triage sends it each second, also before the first casualty, on the topic
# `incident` below that of Triage.

std_msgs/Header header

# It stays the same through restarts, and differs between incidents.
string incident_id
string name
bool exercise
bool closed
builtin_interfaces/Time closed_at
# start or mitt
string protocol
# The path of its journal, on the machine that runs triage. It is empty without one.
string journal
# Sentences for the commander. It is empty when all is well.
string[] problems
# The newest Events about the incident that are stored, by their observation_id.
string[] acknowledged
Robot[] robots

# Tells one run of triage_node from another. TriageState has it among its fields.
string sender
# Of two that run at once, the one that fewer of these favour stands by: it is open; it is real; its
# robot was made the post more recently, by `term`; and it has run for longer, by `age_s`.
uint32 term
float64 age_s
# Empty from the post. A standby that has lost the post gives its own name, and sends this on
# `standby/incident`, beside its states on `standby/state`.
string standby
# For the standbys: the text is a casualty who is red by their patch, and the name says why.
Field[] reds

# Ignore a name that you do not know.
Field[] fields
