"""Arrays in messages."""
from __future__ import annotations

import array

import numpy as np
import numpy.typing as npt


def float32_array(values: npt.ArrayLike) -> array.array[float]:
    """The form of `float32[]` that rclpy takes without checking each element."""
    return array.array('f', np.asarray(values, dtype=np.float32).tobytes())
