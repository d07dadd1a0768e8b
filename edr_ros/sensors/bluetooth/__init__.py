"""ECG sensors over Bluetooth Low Energy, without ROS. `radio.py` puts the parts together."""
