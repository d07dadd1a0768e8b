rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 30000000000
  files:
  - duration:
      nanoseconds: 30000000000
    message_count: 634
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 1798127233000000000
  message_count: 634
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1798127233000000000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 600
    topic_metadata:
      name: /ecg
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 1000\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: edr_ros/msg/Ecg
      type_description_hash: 
        RIHS01_5ee75d14ec4f4d9d4e49c41d2245263e90793d80d1a8fd780147bf36ba07e648
  - message_count: 4
    topic_metadata:
      name: /observations
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 1000\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: edr_ros/msg/Observation
      type_description_hash: 
        RIHS01_e591ce791350171b92663a8e3fd90ec553c4b456a1e0d7e120a40ded7a32ea25
  - message_count: 30
    topic_metadata:
      name: /acceleration
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 1000\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: edr_ros/msg/Acceleration
      type_description_hash: 
        RIHS01_c2ae7805fa0fdeaba89e2f3eace3903ec13a40ed2c946857ae1d7baf721598b0
  version: 8
