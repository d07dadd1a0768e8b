# A named value. A released message can never gain a field, so Event and TriageState carry a list of
# these. A later release adds names, and needs no new message.

string name
string text
# For a name that is true or false: 1 or 0.
float64 number
