# The parameters of replay_node, at their defaults.
/**/replay_node:
  ros__parameters:
    # The bag to replay. It is required.
    bag: ''
    # The namespace to take, from a bag that has several.
    recorded_in: ''
    # The most seconds of the bag that are played in each second. From 0.01 to 500.
    speed: 1.0
    # Replay it again and again.
    loop: false
    # How many monitors to wait for. From 1 to 64.
    monitors: 1
    # How many subscribers of ecg to wait for, with a recorder. From 1 to 1000.
    ecg_subscribers: 1
    # The longest wait for a node that has started to catch up. From 1 to 3600.
    patience_s: 30.0
    # Time between diagnostics. From 0.1 to 60.
    diagnostics_period_s: 1.0
