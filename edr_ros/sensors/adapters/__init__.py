"""Turns the messages of other ECG drivers into chunks, by configuration alone."""
