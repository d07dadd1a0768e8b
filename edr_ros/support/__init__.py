"""Small helpers that every layer may use. None of them knows about ECG or triage."""
