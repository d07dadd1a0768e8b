# The parameters of web_node, at their defaults.
/**/web_node:
  ros__parameters:
    # The address to listen on. For phones, give that of the Wi-Fi, or 0.0.0.0 for all.
    host: '127.0.0.1'
    # The port. With 0, a free one is taken. From 0 to 65535.
    port: 8080
    # The address for links and tags, if phones see another than this.
    url: ''
    # Where the keys are kept. Empty means edr_ros/web_keys.json in ROS_HOME. Delete it for new
    # keys.
    key_file: ''
    # A certificate as PEM, for HTTPS.
    tls_cert_file: ''
    # Its key as PEM, unless that is in tls_cert_file.
    tls_key_file: ''
    # A line for the top of the page, such as EXERCISE.
    title: ''
    # Time between diagnostics. From 0.1 to 60.
    diagnostics_period_s: 1.0
    # The name of the robot that this runs on, for "here".
    robot: ''
