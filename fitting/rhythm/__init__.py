"""Fits the network that finds the beats and names the rhythm."""
