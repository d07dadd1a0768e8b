"""The triage board as an rqt plugin."""
from __future__ import annotations

from typing import Any

from rqt_gui_py.plugin import Plugin

from edr_ros.ros.rqt.board_widget import TriageBoard
from edr_ros.ros.rqt.node import BoardNode
from edr_ros.ros.runner import Session


class TriageBoardPlugin(Plugin):
    """It makes a node of its own, which takes rqt's namespace, remappings and `use_sim_time`.

    Rqt's shared node is spun in another thread. Every patch's ECG passing through there would
    starve the other plugins, and subscriptions could not safely come and go.
    """

    def __init__(self, context: Any) -> None:
        super().__init__(context)
        self.setObjectName('TriageBoardPlugin')
        node = BoardNode()
        self._session = Session(node, signals=[])
        title = 'Triage board'
        if node.get_namespace() != '/':
            title += f' of {node.get_namespace()}'
        if node.uses_sim_time:
            title += ': REPLAY or simulation'
        self._board = TriageBoard(self._session, title)
        if context.serial_number() > 1:
            self._board.setWindowTitle(f'{title} ({context.serial_number()})')
        context.add_widget(self._board)

    def shutdown_plugin(self) -> None:
        """Stop the timer, and remove the node with all its topics."""
        self._board.stop()
        self._session.close()

    def save_settings(self, _plugin_settings: Any, instance_settings: Any) -> None:
        """Remember the responder's name."""
        instance_settings.set_value('observer', self._board.observer.text())

    def restore_settings(self, _plugin_settings: Any, instance_settings: Any) -> None:
        """Restore the responder's name."""
        self._board.observer.setText(str(instance_settings.value('observer', '')))
