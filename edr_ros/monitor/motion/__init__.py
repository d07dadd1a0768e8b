"""What a chest sensor's accelerometer shows: movement, steps, posture and breathing."""
