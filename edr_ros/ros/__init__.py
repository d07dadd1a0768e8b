"""The nodes' plumbing: topics, parameters, diagnostics, and each side of their exchanges."""
