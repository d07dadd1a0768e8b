"""A stand-in for bluetoothd, on a D-Bus of the test's own, for bleak's real BlueZ backend.

Like BlueZ, it keeps a link whose program has died, takes 2 s to disconnect, reports a sensor once
in each scan, ends a scan silently when the adapter goes off, and says nothing when it is killed.
"""
import asyncio
import functools
import subprocess
import threading
import time

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

ADAPTER, DEVICE = 'org.bluez.Adapter1', 'org.bluez.Device1'
SERVICE, CHARACTERISTIC = 'org.bluez.GattService1', 'org.bluez.GattCharacteristic1'
DBUS = 'org.freedesktop.DBus'
CONFIG = """<busconfig>
  <listen>{address}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow own="org.bluez"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>"""
SIGNATURES = {bool: 'b', int: 'n', str: 's', bytes: 'ay', list: 'as'}


class RefusalError(Exception):
    """The name and the words of a D-Bus error."""


def variants(properties):
    return {name: Variant('o' if name in ('Adapter', 'Device', 'Service')
                          else SIGNATURES[type(value)], value)
            for name, value in properties.items()}


class Bluez:
    """It runs in a thread of its own. From another, call its coroutines through `run`."""

    def __init__(self, folder):
        self.address = f'unix:path={folder}/bus'
        self.sensors, self.disconnect_s, self.calls = [], 2.0, []
        # While this is clear, calls are left unanswered.
        self.awake = asyncio.Event()
        # What befalls a sensor when it is next connected to: it `leaves`, `aborts` or `stalls`.
        self.mishaps = {}
        self._config = folder / 'bus.conf'
        self._config.write_text(CONFIG.format(address=self.address))
        self._bus, self._objects, self._tasks = None, {}, set()
        self._scanners, self._reported, self._listeners = {}, set(), {}
        self._sensor_at, self._attempts, self._linked = {}, {}, set()
        self.start_bus()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def start_bus(self):
        self._daemon = subprocess.Popen(
            ['dbus-daemon', '--nofork', '--print-address', f'--config-file={self._config}'],
            stdout=subprocess.PIPE)
        with self._daemon.stdout as output:
            assert output.readline(), 'dbus-daemon did not start'

    def run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(60)

    def close(self):
        try:
            self.run(self.kill())
        finally:
            self._daemon.terminate()
            self._daemon.wait()
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()

    def count_clients(self):
        """How many others are connected to the bus."""
        names = self.run(self._ask_bus('ListNames')).body[0]
        return sum(name.startswith(':') for name in names) - 1

    async def start(self, adapters=('hci0',)):
        self._bus = await MessageBus(bus_address=self.address).connect()
        self._bus.add_message_handler(self._receive)
        await self._ask_bus('AddMatch', 's', ["member='NameOwnerChanged'"])
        self.awake.set()
        for name in adapters:
            await self.plug(name)
        await self._bus.request_name('org.bluez')
        self._spawn(self._live())

    async def kill(self, with_bus=False):
        """Die without a word. The links end with the daemon's sockets."""
        bus, self._bus = self._bus, None
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for path in list(self._linked):
            self._drop(path)
        for each in (self._objects, self._scanners, self._reported, self._sensor_at):
            each.clear()
        if bus:
            bus.disconnect()
        if with_bus:
            self._daemon.terminate()
            self._daemon.wait()
        if bus:
            await bus.wait_for_disconnect()

    async def wake(self):
        self.awake.set()

    async def plug(self, name):
        self._add(f'/org/bluez/{name}', ADAPTER, Powered=True, Discovering=False,
                  Roles=['central', 'peripheral'])

    async def unplug(self, name):
        """Its objects go, with no word that their links have ended."""
        adapter = f'/org/bluez/{name}'
        for path in sorted((each for each in self._objects if each.startswith(adapter)),
                           reverse=True):
            self._remove(path)
        for path in [each for each in self._linked if each.startswith(adapter)]:
            self._drop(path)
        self._scanners.pop(adapter, None)

    async def power(self, name, on):
        adapter = f'/org/bluez/{name}'
        if not on:
            self._end_scan(adapter)
            for path in [each for each in self._linked if each.startswith(adapter)]:
                self._drop(path)
        self._change(adapter, Powered=on)

    async def hold(self, sensor, name='hci0'):
        """Connect to a sensor, as another program might have."""
        path = self._discover(f'/org/bluez/{name}', sensor)
        self._link(path)
        self._resolve(path)

    async def remember(self, sensor, name='hci0'):
        """Load a sensor from an earlier day, which need not be here."""
        self._discover(f'/org/bluez/{name}', sensor)

    async def _live(self):
        before_s = time.monotonic()
        while True:
            await asyncio.sleep(0.02)
            now_s = time.monotonic()
            for sensor in self.sensors:
                sensor.live(now_s - before_s)
                for adapter in self._scanners:
                    if sensor.in_range and not sensor.notify:
                        self._advertise(adapter, sensor)
            for path in [each for each in self._linked if not self._sensor_at[each].in_range]:
                self._drop(path)
            before_s = now_s

    def _advertise(self, adapter, sensor):
        if (path := self._discover(adapter, sensor)) not in self._reported:
            self._reported.add(path)
            self._change(path, RSSI=-50 - self.sensors.index(sensor))

    def _discover(self, adapter, sensor):
        address = f'F0:00:00:00:00:{self.sensors.index(sensor):02X}'
        path = f'{adapter}/dev_{address.replace(":", "_")}'
        if path not in self._objects:
            self._sensor_at[path] = sensor
            self._add(path, DEVICE, Address=address, Name=sensor.name, Alias=sensor.name,
                      Adapter=adapter, Connected=False, Paired=False, ServicesResolved=False)
        return path

    def _end_scan(self, adapter):
        self._scanners.pop(adapter, None)
        for path in [each for each in self._sensor_at if each.startswith(adapter)]:
            self._reported.discard(path)
            if path in self._objects and self._objects[path][1].pop('RSSI', None):
                self._changed(path, {}, ['RSSI'])
        self._change(adapter, Discovering=False)

    def _link(self, path):
        self._linked.add(path)
        self._sensor_at[path].connected(functools.partial(self._notify, path))
        self._change(path, Connected=True)

    def _resolve(self, path):
        for number, (uuid, members) in enumerate(self._sensor_at[path].services().items(), 1):
            service = f'{path}/service{number:03x}0'
            self._add(service, SERVICE, UUID=uuid, Device=path, Primary=True)
            for index, member in enumerate(members, 1):
                self._add(f'{service}/char{number:03x}{index}', CHARACTERISTIC, UUID=member,
                          Service=service, Value=b'', Flags=['read', 'write', 'notify'])
        self._change(path, ServicesResolved=True)

    def _drop(self, path):
        if path in self._linked:
            self._linked.remove(path)
            self._reported.discard(path)
            self._sensor_at[path].disconnected()
            self._change(path, ServicesResolved=False)
            for each in sorted(self._objects, reverse=True):
                if each.startswith(f'{path}/'):
                    self._remove(each)
            self._change(path, Connected=False)

    def _notify(self, device, uuid, value):
        for path, senders in self._listeners.items():
            if senders and path.startswith(device) and self._objects[path][1]['UUID'] == uuid:
                self._change(path, Value=value)

    def _receive(self, message):
        if message.member == 'NameOwnerChanged' and not message.body[2]:
            for senders in self._listeners.values():
                senders.discard(message.body[0])
            for adapter, senders in list(self._scanners.items()):
                senders.discard(message.body[0])
                if not senders:
                    self._end_scan(adapter)
        if message.message_type is not MessageType.METHOD_CALL:
            return False
        self._spawn(self._answer(message))
        return True

    async def _answer(self, call):
        self.calls.append((call.member, self._sensor_at.get(call.path.partition('/service')[0])))
        await self.awake.wait()
        try:
            if call.path != '/' and call.path not in self._objects:
                raise RefusalError(f'{DBUS}.Error.UnknownObject', 'No such object')
            answer = await getattr(self, f'_on_{call.member.lower()}')(call)
            self._send(Message.new_method_return(call, *answer or ()))
        except RefusalError as refusal:
            self._send(Message.new_error(call, *refusal.args))

    async def _on_getmanagedobjects(self, _call):
        return 'a{oa{sa{sv}}}', [{path: {interface: variants(properties)}
                                  for path, (interface, properties) in self._objects.items()}]

    async def _on_get(self, call):
        return 'v', [variants(self._objects[call.path][1])[call.body[1]]]

    async def _on_set(self, call):
        self._change(call.path, **{call.body[1]: call.body[2].value})

    async def _on_setdiscoveryfilter(self, call):
        self._require_power(call.path)

    async def _on_startdiscovery(self, call):
        self._require_power(call.path)
        if call.sender in self._scanners.setdefault(call.path, set()):
            raise RefusalError('org.bluez.Error.InProgress', 'Operation already in progress')
        self._scanners[call.path].add(call.sender)
        self._reported.clear()
        self._change(call.path, Discovering=True)

    async def _on_stopdiscovery(self, call):
        self._require_power(call.path)
        if call.sender not in self._scanners.get(call.path, ()):
            raise RefusalError('org.bluez.Error.Failed', 'No discovery started')
        self._scanners[call.path].remove(call.sender)
        if not self._scanners[call.path]:
            self._end_scan(call.path)

    async def _on_connect(self, call):
        path, sensor = call.path, self._sensor_at[call.path]
        self._require_power(self._objects[path][1]['Adapter'])
        if path in self._linked:
            return
        mishap = self.mishaps.pop(sensor, None)
        if mishap == 'leaves':
            sensor.in_range = False
        if sensor.notify or not sensor.in_range:
            self._attempts[path] = asyncio.Event()
            await self._attempts[path].wait()
            raise RefusalError('org.bluez.Error.Failed', 'br-connection-canceled')
        self._link(path)
        if mishap == 'aborts':
            self._loop.call_later(0.05, self._drop, path)
            raise RefusalError('org.bluez.Error.Failed', 'le-connection-abort-by-local')
        if mishap != 'stalls':
            self._resolve(path)

    async def _on_disconnect(self, call):
        if attempt := self._attempts.pop(call.path, None):
            attempt.set()
        if call.path in self._linked:
            await asyncio.sleep(self.disconnect_s)
            self._drop(call.path)

    async def _on_pair(self, call):
        if not self._sensor_at[call.path].pairs:
            raise RefusalError('org.bluez.Error.AuthenticationRejected', 'Authentication Rejected')
        self._sensor_at[call.path].pairs = None
        self._change(call.path, Paired=True)

    async def _on_startnotify(self, call):
        self._listeners.setdefault(call.path, set()).add(call.sender)

    async def _on_readvalue(self, call):
        return 'ay', [bytes([self._sensor_at[call.path.partition('/service')[0]].battery])]

    async def _on_writevalue(self, call):
        sensor = self._sensor_at[call.path.partition('/service')[0]]
        if sensor.pairs is not None:
            raise RefusalError('org.bluez.Error.NotPermitted', 'Not paired')
        sensor.write(bytes(call.body[0]))

    def _require_power(self, adapter):
        if not self._objects[adapter][1]['Powered']:
            raise RefusalError('org.bluez.Error.NotReady', 'Resource Not Ready')

    def _add(self, path, interface, **properties):
        self._objects[path] = interface, properties
        self._send(Message.new_signal('/', f'{DBUS}.ObjectManager', 'InterfacesAdded',
                                      'oa{sa{sv}}', [path, {interface: variants(properties)}]))

    def _remove(self, path):
        self._listeners.pop(path, None)
        self._send(Message.new_signal('/', f'{DBUS}.ObjectManager', 'InterfacesRemoved', 'oas',
                                      [path, [self._objects.pop(path)[0]]]))

    def _change(self, path, **properties):
        if path in self._objects:
            self._objects[path][1].update(properties)
            self._changed(path, properties, [])

    def _changed(self, path, properties, gone):
        self._send(Message.new_signal(path, f'{DBUS}.Properties', 'PropertiesChanged', 'sa{sv}as',
                                      [self._objects[path][0], variants(properties), gone]))

    def _send(self, message):
        if self._bus:
            self._bus.send(message)

    async def _ask_bus(self, method, signature='', body=()):
        return await self._bus.call(Message(DBUS, '/org/freedesktop/DBus', DBUS, method,
                                            signature=signature, body=list(body)))

    def _spawn(self, coroutine):
        self._tasks.add(task := asyncio.create_task(coroutine))
        task.add_done_callback(self._tasks.discard)
