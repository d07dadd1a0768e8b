"""The parts of `recorder_node` and `replay_node`."""
