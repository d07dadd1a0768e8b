# The parameters of simulator_node, at their defaults.
/**/simulator_node:
  ros__parameters:
    # The scenario YAML. Empty means the demo scene.
    scenario: ''
    # Seconds of ECG played in each second. From 0.01 to 500.
    speed: 1.0
    # ECG in each message. From 0.01 to 10.
    chunk_s: 0.2
    # The longest wait for a subscriber before starting. From 0 to 3600.
    wait_s: 10.0
    # How many subscribers to wait for, with a recorder. From 1 to 1000.
    subscribers: 1
