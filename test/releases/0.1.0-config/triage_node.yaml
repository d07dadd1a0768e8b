# The parameters of triage_node, at their defaults.
/**/triage_node:
  ros__parameters:
    # Readings in a row beyond a limit that make a casualty red. From 1 to 12.
    confirm_readings: 2
    # Time without a reading before a casualty is stale. From 1 to 3600.
    stale_after_s: 12.0
    # Time within limits that ends the sensor's red. With 0, only a responder ends it. From 0 to
    # 86400.
    relax_after_s: 0.0
    # A breathing rate under this needs attention. From 0 to 30.
    slow_per_minute: 10.0
    # A confirmed rate under slow_per_minute is red.
    slow_is_red: false
    # Time between repeats of an unchanged casualty. Viewers take 10 s without one for silence.
    # From 0.1 to 4.
    repeat_period_s: 2.0
    # Casualties beyond this many are refused. From 1 to 100000.
    max_casualties: 10000
    # The incident's journal file, which is resumed if it exists. Empty keeps none.
    journal: ''
    # Time between diagnostics. From 0.1 to 60.
    diagnostics_period_s: 1.0
