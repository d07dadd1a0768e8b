"""The settings for well-known drivers."""
from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    """Values for the parameters of `adapter_node` that are left empty or zero."""

    type: str = ''  # empty where the package's name differs between releases
    field: str = ''
    sample_rate_hz: float = 0.0
    sample_rate_field: str = ''
    scale: float = 1.0


PRESETS = {
    'float32_multi_array': Preset('std_msgs/msg/Float32MultiArray', 'data'),
    'float32': Preset('std_msgs/msg/Float32', 'data'),
    # The driver of ros4healthcare has already made millivolts of the strap's microvolts. Its
    # bursts are stamped on arrival, so stamps are of no use.
    'polar_h10': Preset('geometry_msgs/msg/Vector3Stamped', 'vector.x', 130.0),
    'ros4healthcare': Preset(field='leads[0].ecg',
                             sample_rate_field='leads[0].header.sampling_frequency'),
    # The channels follow one another, each of sample_size values. This is the first.
    'healthcare_msgs': Preset('healthcare_msgs/msg/ECG', 'ecg[:sample_size]'),
}
