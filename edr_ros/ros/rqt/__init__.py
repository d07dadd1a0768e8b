"""The triage board: an rqt plugin, and the same widget in a window of its own."""
