# One danger to one casualty. It sounds until an Event silences it, or until it ends.

# It stays the same through restarts and steps of the clock.
string alarm_id
# Such as fibrillation or not_breathing. docs/triage.md lists them. Sound for unknown ones too.
string cause
# The cause in plain words.
string words
builtin_interfaces/Time onset

bool silenced
builtin_interfaces/Time silenced_at
string silenced_by
