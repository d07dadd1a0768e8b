"""A whole incident: every casualty's triage, and the journal that keeps it."""
