"""Fits the three networks of the default breathing method. `stages` runs the steps in order."""
