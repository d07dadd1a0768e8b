"""The breathing rates that the guard on the papers' methods goes by."""

MIN_BREATHS_PER_MINUTE, MAX_BREATHS_PER_MINUTE = 4.0, 60.0  # no band is moved beyond these
START_LIMIT_PER_MINUTE = 30.0
LIMITS_PER_MINUTE = (10.0, 15.0, START_LIMIT_PER_MINUTE, 45.0)  # slow, JumpSTART's and START's
