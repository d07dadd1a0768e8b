<?xml version="1.0" encoding="UTF-8"?>
<!--
Fast DDS's shared memory holds 512 messages for a process that is waiting for a core, and then drops
best-effort ones. This holds 16,384. Set it for the drivers and the monitors:
export FASTRTPS_DEFAULT_PROFILES_FILE=/path/to/fastdds_deep.xml
It takes 9 MB of /dev/shm for each process. Queues that a killed process left there keep their old
size until a reboot.
-->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>deep_shared_memory</transport_id>
      <type>SHM</type>
      <segment_size>8388608</segment_size>
      <port_queue_capacity>16384</port_queue_capacity>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="edr_ros" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>deep_shared_memory</transport_id>
      </userTransports>
    </rtps>
  </participant>
</profiles>
