"""Recordings and bags: every format behind `open_source`, and one ECG behind `open_recording`."""
from edr_ros.recordings.formats import open_recording
from edr_ros.recordings.recording import Block, Recording
from edr_ros.recordings.source import EventSource, open_source

__all__ = ['Block', 'EventSource', 'Recording', 'open_recording', 'open_source']
