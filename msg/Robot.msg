# Where a robot is. Each tells triage on the topic `robots` below that of Triage, in its own frame.
# IncidentState lists them all, in the incident's frame.

# text, for each frame that it can tie to the map or the Earth, as in Event.
string TIE=tie
# text: the topic that its pose comes from.
string POSE_TOPIC=pose_topic
# number: for how long its frame has been as it is, as far as it knows.
string HELD_S=held_s

# It is empty for a robot without a name.
string name
geometry_msgs/PoseStamped pose
# The pose on next_casualty, for the robot that this guides.
bool has_goal
geometry_msgs/PoseStamped goal

# Ignore a name that you do not know.
Field[] fields
