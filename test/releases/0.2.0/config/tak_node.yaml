# The parameters of tak_node, at their defaults. docs/tak.md says how to choose them.
/**/tak_node:
  ros__parameters:
    # Where to send: tls://HOST:PORT, tcp://HOST:PORT or udp://HOST:PORT.
    url: ''
    # The authority that signed the server's certificate, as PEM.
    tls_ca_file: ''
    # This robot's certificate, as PEM or .p12.
    tls_cert_file: ''
    # Its key as PEM, unless that is in tls_cert_file.
    tls_key_file: ''
    # A file that holds the password of the key or the .p12.
    tls_password_file: ''
    # The name in the server's certificate, if not the url's.
    tls_server_name: ''
    # Starts every uid. Incidents that share a server each need their own.
    uid_prefix: 'edr_ros'
    # Label everything as an exercise.
    exercise: false
    # The frame whose positions can be placed.
    map_frame: 'map'
    # Latitude and longitude of that frame's origin, as '47.3769, 8.5417'.
    datum: ''
    # Instead of a datum, use the robot's fix and pose topics.
    use_fix: false
    # The message type of the pose topic. One of: PoseWithCovarianceStamped, PoseStamped, Odometry.
    pose_type: 'PoseWithCovarianceStamped'
    # Where the frame's x axis points, clockwise from true north: 90 is east. With -1, it is found
    # from the robot's track, which needs use_fix. From -1 to 360.
    x_axis_bearing_deg: -1.0
    # Time between repeats of an unchanged casualty. From 0.1 to 600.
    refresh_period_s: 10.0
    # How long an event is valid: at least twice refresh_period_s. From 1 to 86400.
    valid_for_s: 60.0
    # Time without word from triage before a casualty shows NO UPDATE. From 1 to 600.
    silent_after_s: 10.0
    # Time without word from triage before a casualty is no longer repeated. From 600 to 604800.
    forget_after_s: 3600.0
    # Casualties beyond this many are refused. From 1 to 100000.
    max_casualties: 10000
    # Time between diagnostics. From 0.1 to 60.
    diagnostics_period_s: 1.0
