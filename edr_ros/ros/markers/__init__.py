"""Casualties on the map of rviz."""
