"""Where things are: each robot's frame, the incident's map, and the Earth."""
