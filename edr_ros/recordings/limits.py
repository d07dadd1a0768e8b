"""Limits on what a file may hold. Each lies well above real use, and bounds time or memory."""

DAY_S = 86_400.0
MAX_DURATION_S = 31 * DAY_S  # the longest-wearing patches record for 30 days
MAX_GAP_S = DAY_S  # a longer jump in a file's clock is a clock that was set, not a dropout
MAX_FILE_BYTES = 64 * 2**30  # also after decompression
MAX_CHANNELS = 1024
MAX_LINE_CHARACTERS = 2**20
MAX_LOADED_BYTES = 2**30  # for formats that cannot be streamed: 24 hours at 1,500 Hz

BLOCK_SAMPLES = 2**16  # read at a time: half a megabyte a channel
LEAD_OFF = -1e300  # a reader's value for a sample that the file marks as off the skin
