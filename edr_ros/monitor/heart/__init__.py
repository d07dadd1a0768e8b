"""What the heart is doing: its beats and rhythm from a network, then its rate and its events."""
