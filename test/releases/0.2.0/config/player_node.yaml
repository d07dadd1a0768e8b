# The parameters of player_node, at their defaults.
/**/player_node:
  ros__parameters:
    # The recording or bag to play. It is required.
    file: ''
    # Whose ECG a recording is. Empty means the file's name.
    casualty_id: ''
    # The ECG channel's name or number. Empty means to find it.
    channel: ''
    # The sample rate, for a file that does not tell it. 0 means that it does. From 0 to 20000.
    sample_rate_hz: 0.0
    # Seconds of ECG played in each second. From 0.01 to 500.
    speed: 1.0
    # ECG in each message. From 0.01 to 10.
    chunk_s: 0.2
    # The longest wait for a subscriber before starting. From 0 to 3600.
    wait_s: 10.0
    # How many subscribers to wait for, with a recorder. From 1 to 1000.
    subscribers: 1
