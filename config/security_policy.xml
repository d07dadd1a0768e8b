<?xml version="1.0" encoding="UTF-8"?>
<!--
  An SROS2 policy with the least rights for each part. docs/security.md says how to use it.
  For nodes in a namespace, set ns. The services that every node has are matched by a pattern,
  because shards and tools have names of their own. None may call a service.
-->
<policy version="0.2.0">
  <enclaves>
    <!-- Hears ECG, and can neither observe nor triage. -->
    <enclave path="/edr_ros/monitor_node">
      <profiles>
        <profile ns="/" node="monitor_node">
          <topics publish="ALLOW">
            <topic>breathing_rate</topic>
            <topic>breathing_rate/detail</topic>
            <topic>breathing_rate/backlog</topic>
            <topic>ecg/readings</topic>
            <topic>traces</topic>
            <topic>casualties/*</topic>
            <topic>methods/*</topic>
            <topic>/diagnostics</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>ecg</topic>
            <topic>acceleration</topic>
            <topic>breathing_rate/receipts</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*monitor_node/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- The only source of colours. It cannot read ECG. -->
    <enclave path="/edr_ros/triage_node">
      <profiles>
        <profile ns="/" node="triage_node">
          <topics publish="ALLOW">
            <topic>triage</topic>
            <topic>triage/detail</topic>
            <topic>triage/state</topic>
            <topic>triage/incident</topic>
            <topic>breathing_rate/receipts</topic>
            <topic>observations/accepted</topic>
            <topic>observations/events/accepted</topic>
            <topic>next_casualty</topic>
            <topic>/diagnostics</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>breathing_rate</topic>
            <topic>breathing_rate/detail</topic>
            <topic>breathing_rate/backlog</topic>
            <topic>observations</topic>
            <topic>observations/events</topic>
            <topic>triage/faults</topic>
            <topic>pose</topic>
            <topic>/clock</topic>
            <topic>triage/incident</topic>
            <topic>triage/robots</topic>
            <topic>fix</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*triage_node/*</service>
          </services>
        </profile>
        <!-- What it needs besides as a standby, and what edr promote needs. -->
        <profile ns="/" node="standby">
          <topics publish="ALLOW">
            <topic>triage/standby/state</topic>
            <topic>triage/standby/incident</topic>
            <topic>triage/standby/promote</topic>
            <topic>triage/robots</topic>
            <topic>triage/faults</topic>
            <topic>observations</topic>
            <topic>observations/events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>triage/standby/incident</topic>
            <topic>triage/standby/promote</topic>
            <topic>ecg/readings</topic>
            <topic>observations/accepted</topic>
            <topic>observations/events/accepted</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*edr_promote*/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/edr_ros/marker_node">
      <profiles>
        <profile ns="/" node="marker_node">
          <topics publish="ALLOW">
            <topic>markers</topic>
            <topic>/tf_static</topic>
            <topic>/diagnostics</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>triage</topic>
            <topic>triage/detail</topic>
            <topic>triage/state</topic>
            <topic>triage/incident</topic>
            <topic>/clock</topic>
            <topic>triage/standby/state</topic>
            <topic>triage/standby/incident</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*marker_node/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/edr_ros/tak_node">
      <profiles>
        <profile ns="/" node="tak_node">
          <topics publish="ALLOW">
            <topic>/diagnostics</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>triage</topic>
            <topic>triage/detail</topic>
            <topic>triage/state</topic>
            <topic>triage/incident</topic>
            <topic>fix</topic>
            <topic>pose</topic>
            <topic>/clock</topic>
            <topic>triage/standby/state</topic>
            <topic>triage/standby/incident</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*tak_node/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- Name your driver's topic here. -->
    <enclave path="/edr_ros/adapter_node">
      <profiles>
        <profile ns="/" node="adapter_node">
          <topics publish="ALLOW">
            <topic>ecg</topic>
            <topic>acceleration</topic>
            <topic>/diagnostics</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>driver/ecg</topic>
            <topic>driver/imu</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*adapter_node/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/edr_ros/bluetooth_node">
      <profiles>
        <profile ns="/" node="bluetooth_node">
          <topics publish="ALLOW">
            <topic>triage/faults</topic>
            <topic>ecg</topic>
            <topic>acceleration</topic>
            <topic>/diagnostics</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>ecg/readings</topic>
            <topic>observations/events/accepted</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*bluetooth_node/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- For a driver, whose node name must start with "driver". It can read nothing. -->
    <enclave path="/edr_ros/patch">
      <profiles>
        <profile ns="/" node="patch">
          <topics publish="ALLOW">
            <topic>ecg</topic>
            <topic>acceleration</topic>
            <topic>driver/ecg</topic>
            <topic>driver/imu</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/clock</topic>
            <topic>/parameter_events</topic>
          </topics>
          <services reply="ALLOW">
            <service>/driver*/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- For edr observe, edr board and the rqt board: with web_node, the only source of observations. -->
    <enclave path="/edr_ros/responder">
      <profiles>
        <profile ns="/" node="responder">
          <topics publish="ALLOW">
            <topic>observations</topic>
            <topic>observations/events</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>triage</topic>
            <topic>triage/detail</topic>
            <topic>triage/state</topic>
            <topic>triage/incident</topic>
            <topic>observations/accepted</topic>
            <topic>observations/events/accepted</topic>
            <topic>ecg</topic>
            <topic>traces</topic>
            <topic>pose</topic>
            <topic>/diagnostics</topic>
            <topic>/clock</topic>
            <topic>triage/standby/state</topic>
            <topic>triage/standby/incident</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*edr_*/*</service>
            <service>/*rqt*/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/edr_ros/web_node">
      <profiles>
        <profile ns="/" node="web_node">
          <topics publish="ALLOW">
            <topic>observations</topic>
            <topic>observations/events</topic>
            <topic>/diagnostics</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>triage</topic>
            <topic>triage/detail</topic>
            <topic>triage/state</topic>
            <topic>triage/incident</topic>
            <topic>observations/accepted</topic>
            <topic>observations/events/accepted</topic>
            <topic>ecg</topic>
            <topic>pose</topic>
            <topic>/clock</topic>
            <topic>triage/standby/state</topic>
            <topic>triage/standby/incident</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*web_node/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- For rviz. -->
    <enclave path="/edr_ros/viewer">
      <profiles>
        <profile ns="/" node="viewer">
          <topics publish="ALLOW">
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>markers</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
            <topic>/clock</topic>
            <topic>/parameter_events</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*rviz*/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- It starts ros2 bag record, with the next enclave, and can itself read nothing. -->
    <enclave path="/edr_ros/recorder_node">
      <profiles>
        <profile ns="/" node="recorder_node">
          <topics publish="ALLOW">
            <topic>triage/faults</topic>
            <topic>recorder/padding/*</topic>
            <topic>/diagnostics</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*recorder_node/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- For ros2 bag record. -->
    <enclave path="/edr_ros/recorder">
      <profiles>
        <profile ns="/" node="recorder">
          <topics publish="ALLOW">
            <topic>events/write_split</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>ecg</topic>
            <topic>acceleration</topic>
            <topic>observations</topic>
            <topic>observations/events</topic>
            <topic>observations/accepted</topic>
            <topic>observations/events/accepted</topic>
            <topic>recorder/padding/*</topic>
            <topic>methods/*</topic>
            <topic>breathing_rate/backlog</topic>
            <topic>breathing_rate</topic>
            <topic>breathing_rate/detail</topic>
            <topic>triage</topic>
            <topic>triage/detail</topic>
            <topic>triage/state</topic>
            <topic>triage/incident</topic>
            <topic>/diagnostics</topic>
            <topic>/clock</topic>
            <topic>/parameter_events</topic>
            <topic>pose</topic>
            <topic>fix</topic>
            <topic>/tf_static</topic>
          </topics>
          <services reply="ALLOW">
            <service>/*rosbag2_recorder/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
  </enclaves>
</policy>
