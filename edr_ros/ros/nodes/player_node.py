"""`player_node`: plays a recording or a bag onto the `ecg` topic."""
from __future__ import annotations

from pathlib import Path

from edr_ros.dsp.samples import MAX_SAMPLE_RATE_HZ
from edr_ros.errors import InputError
from edr_ros.recordings import open_source
from edr_ros.ros.parameters import Parameter
from edr_ros.ros.playback_node import PLAYBACK_PARAMETERS, PlaybackNode
from edr_ros.ros.runner import run
from edr_ros.support.text import printable

PARAMETERS = (
    Parameter('file', '', 'The recording or bag to play. It is required.'),
    Parameter('casualty_id', '', "Whose ECG a recording is. Empty means the file's name."),
    Parameter('channel', '', "The ECG channel's name or number. Empty means to find it."),
    Parameter('sample_rate_hz', 0.0, 'The sample rate, for a file that does not tell it. 0 means '
              'that it does.', (0, MAX_SAMPLE_RATE_HZ)),
    *PLAYBACK_PARAMETERS,
)
# The file readers' messages name flags of `edr`. These are the matching parameters.
_FLAGS = {'--sample-rate': 'sample_rate_hz', '--channel': 'channel',
          '--casualty-id': 'casualty_id'}


class PlayerNode(PlaybackNode):
    """Plays a file."""

    def __init__(self) -> None:
        super().__init__('player_node', PARAMETERS)
        params = self.params
        if not params.file:
            raise InputError('parameter file is required: the recording or bag to play')
        try:
            source = open_source(
                Path(params.file).expanduser(), sample_rate_hz=params.sample_rate_hz or None,
                channel=params.channel or None, casualty_id=params.casualty_id or None,
                chunk_s=params.chunk_s)
        except InputError as error:
            raise InputError(f'parameter file: {_in_parameters(str(error))}') from None
        for note in source.notes:
            self.get_logger().warning(printable(_in_parameters(note)))
        self.play(source.events())


def _in_parameters(text: str) -> str:
    for flag, name in _FLAGS.items():
        text = text.replace(flag, f'the parameter {name}')
    return text


def main() -> int:
    """Run the node."""
    return run(PlayerNode)
