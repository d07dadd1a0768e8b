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

# Ignore a name that you do not know.
Field[] fields
