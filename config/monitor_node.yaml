# The parameters of monitor_node, at their defaults.
/**/monitor_node:
  ros__parameters:
    # The breathing method that feeds triage.
    method: 'fusion'
    # Further methods, with commas between. Each publishes on methods/NAME, and changes no colour.
    compare_methods: ''
    # The R-peak detector. Empty means the method's own. One of: adaptive, emd, pan_tompkins.
    detector: ''
    # Subscribe to ECG reliably. Best-effort drivers are then not heard.
    reliable: false
    # ECG messages that may wait in the middleware. Fast DDS is given at most 5000. From 10 to
    # 1000000.
    queue_depth: 5000
    # Time between rounds of detection and estimation. From 0.005 to 1.
    timer_period_s: 0.05
    # Patches beyond this many are refused. From 1 to 100000.
    max_casualties: 2000
    # A patch that is silent for this long frees its place. From 1 to 86400.
    forget_after_s: 600.0
    # How many monitors share the casualties. From 1 to 64.
    shard_count: 1
    # Which of them this is, from 0. From 0 to 63.
    shard_index: 0
    # Also publish each casualty's readings on a topic of their own, for plotting tools.
    per_casualty_topics: false
    # Time between diagnostics. From 0.1 to 60.
    diagnostics_period_s: 1.0
    # A file that keeps the readings from a radio gap through a restart. Empty keeps them in memory
    # alone.
    spool: ''
