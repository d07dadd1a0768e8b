"""Asks BlueZ what a scan cannot tell: the adapters' state, and which devices it keeps connected.

BlueZ keeps a link when the program that made it dies, and a connected sensor does not advertise.
"""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from edr_ros.errors import InputError

Properties = dict[str, Any]
_ADAPTER, _DEVICE = 'org.bluez.Adapter1', 'org.bluez.Device1'


@dataclass(frozen=True)
class BluezState:
    """BlueZ's objects at one moment. An adapter is named like hci0, or '' for the first."""

    daemon: tuple[str, str]  # the bus's id and bluetoothd's name on it; a restart changes one
    adapters: dict[str, Properties]  # by name
    devices: dict[str, Properties]  # by D-Bus path

    def usable_adapter(self, adapter: str) -> str:
        """The adapter's name. Raises InputError if it is missing or off."""
        fitted = sorted((name for name, each in self.adapters.items() if adapter in ('', name)
                         and 'central' in each.get('Roles', ['central'])),
                        key=lambda name: (len(name), name))
        if not fitted:
            raise InputError('BlueZ has no such adapter for Bluetooth Low Energy. Plug it in')
        for name in fitted:
            if self.adapters[name].get('Powered'):
                return name
        raise InputError('it is switched off. Run: rfkill unblock bluetooth; '
                         'bluetoothctl power on')

    def is_scanning(self, name: str) -> bool:
        """Whether an adapter still scans. A scan ends silently when its adapter goes off."""
        return bool(self.adapters.get(name, {}).get('Discovering'))

    def connected(self, adapter: str) -> dict[str, Properties]:
        """The devices that are connected through an adapter, or for '' through any."""
        return {path: each for path, each in self.devices.items()
                if each.get('Connected') and adapter in ('', _last_part(each['Adapter']))}


async def read_state() -> BluezState:
    """Ask over a new connection, since bleak's own copy outlives the daemon that it came from."""
    from bleak.backends.bluezdbus.utils import assert_reply, get_dbus_authenticator
    from dbus_fast import BusType, Message, unpack_variants
    from dbus_fast.aio import MessageBus

    bus = MessageBus(bus_type=BusType.SYSTEM, auth=get_dbus_authenticator())

    async def ask(service: str, interface: str, method: str) -> Any:
        reply = await bus.call(Message(service, '/', interface, method))
        assert_reply(reply)
        return reply

    try:
        await bus.connect()
        bus_id = await ask('org.freedesktop.DBus', 'org.freedesktop.DBus', 'GetId')
        listed = await ask('org.bluez', 'org.freedesktop.DBus.ObjectManager', 'GetManagedObjects')
    finally:
        bus.disconnect()

    def having(interface: str) -> dict[str, Properties]:
        return {path: unpack_variants(interfaces[interface])
                for path, interfaces in listed.body[0].items() if interface in interfaces}

    return BluezState((bus_id.body[0], listed.sender),
                      {_last_part(path): each for path, each in having(_ADAPTER).items()},
                      having(_DEVICE))


def _last_part(path: str) -> str:
    return path.rpartition('/')[2]
