# The parameters of recorder_node, at their defaults.
/**/recorder_node:
  ros__parameters:
    # The bag. One that exists is continued. It is required.
    folder: ''
    # The name that this robot's ECG lies below, if any.
    robot: ''
    # Also record the readings and the triage of the whole incident.
    whole: true
    # Recording pauses with less room than this, or than a tenth of a small disk, so that the
    # journal has some. From 0 to 1000000.
    reserve_mb: 200.0
    # Time between diagnostics. From 0.1 to 60.
    diagnostics_period_s: 1.0
