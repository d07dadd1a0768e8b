"""Where ECG comes from: Bluetooth sensors, other drivers' messages, and the simulator."""
