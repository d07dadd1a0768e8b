# The parameters of adapter_node, at their defaults.
/**/adapter_node:
  ros__parameters:
    # Whose ECG this is. It is required.
    casualty_id: ''
    # The driver's topic.
    topic: 'driver/ecg'
    # A known driver, which fills in the next five where they are empty or 0. One of:
    # float32_multi_array, float32, polar_h10, ros4healthcare, healthcare_msgs.
    preset: ''
    # The driver's message type. Empty means to find it from the topic.
    type: ''
    # Where the samples are, such as data, vector.x or leads[0].ecg.
    field: ''
    # The driver's sample rate. It is never guessed. From 0 to 20000.
    sample_rate_hz: 0.0
    # Where the message tells its rate, if sample_rate_hz is 0.
    sample_rate_field: ''
    # Millivolts for each of the driver's units. 0 means the preset's, or 1. From -1000000000 to
    # 1000000000.
    scale: 0.0
    # Subscribe reliably. Best-effort drivers are then not heard.
    reliable: false
    # Time between the messages that are published. From 0.01 to 10.
    chunk_s: 0.2
    # The sensor_msgs/Imu of the same patch's accelerometer, if any.
    imu_topic: ''
    # That accelerometer's axis from head to foot, if it is known. One of: x, y, z.
    upright_axis: ''
    # Time between diagnostics. From 0.1 to 60.
    diagnostics_period_s: 1.0
