"""The link, through PyTAK, to receivers on loopback."""
import contextlib
import socket
import ssl
import sys
import time

import pytest
import trustme
from casualty_states import ANCHOR, state
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12
from tak_receiver import Receiver, wait_for

from edr_ros.errors import InputError
from edr_ros.triage.observation import Colour
from edr_ros.views.tak.cot import CotWriter
from edr_ros.views.tak.destination import Destination
from edr_ros.views.tak.picture import Picture, PictureSettings
from edr_ros.views.tak.tak_link import TakLink

AUTHORITY = trustme.CA()


def server_context(name='127.0.0.1', authority=AUTHORITY, trusted=AUTHORITY):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(name).configure_cert(context)
    trusted.configure_trust(context)
    context.verify_mode = ssl.CERT_REQUIRED
    return context


@pytest.fixture
def tls(tmp_path):
    files = {'tls_ca_file': str(tmp_path / 'ca.pem'), 'tls_cert_file': str(tmp_path / '100%.pem')}
    AUTHORITY.cert_pem.write_to_path(files['tls_ca_file'])
    AUTHORITY.issue_cert('robot').private_key_and_cert_chain_pem.write_to_path(
        files['tls_cert_file'])
    return files


def tell(picture, *states):
    for each in states:
        picture.update(each, time.time(), time.monotonic())


@contextlib.contextmanager
def sending(url, timeout_s=10, **files):
    picture = Picture(CotWriter(), PictureSettings(refresh_period_s=0.3, silent_after_s=600))
    picture.set_anchor(ANCHOR)
    tell(picture, state('A1'))
    with contextlib.closing(TakLink(Destination(url, **files), picture, timeout_s)) as link:
        yield picture, link


@pytest.mark.parametrize('scheme', ['tcp', 'tls', 'udp'])
def test_after_an_outage_the_current_state_is_sent_red_first(scheme, tls):
    context, files = (server_context(), tls) if scheme == 'tls' else (None, {})
    with Receiver(scheme, context) as receiver, sending(receiver.url, **files) as (picture, link):
        tell(picture, state('B1', Colour.GREEN), state('Z9'), state('C1'))
        wait_for(lambda: link.connected and len(set(receiver.labels())) >= 4)
        receiver.stop()
        wait_for(lambda: link.problem and not link.connected)
        receiver.events.clear()
        tell(picture, state('Z9', Colour.GREEN), state('Z9', Colour.RED),
             state('C1', discharged=True))
        receiver.start()
        wait_for(lambda: link.connected and len(receiver.labels()) >= 3)
        first = receiver.labels()[:3]
        assert [label[:-7] for label in first] == ['Z9 RED', 'A1 YELLOW', 'B1 GREEN']
        assert 'edr_ros.id_C1' in receiver.deleted()
        assert link.problem == ''


def test_a_server_that_does_not_read_is_given_little_and_then_dropped():
    with socket.create_server(('127.0.0.1', 0)) as deaf:
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        with sending(f'tcp://127.0.0.1:{deaf.getsockname()[1]}', timeout_s=0.5) as (picture, link):
            tell(picture, *(state(f'C{number}') for number in range(1000)))
            assert 'takes no data' in wait_for(lambda: link.problem)
            assert link.sent < 500


def test_what_the_server_relays_is_read():
    with (socket.create_server(('127.0.0.1', 0)) as server,
          sending(f'tcp://127.0.0.1:{server.getsockname()[1]}'), server.accept()[0] as connection):
        connection.settimeout(30)
        connection.sendall(bytes(30_000_000))  # more than any buffer holds
        assert connection.recv(5) == b'<?xml'


def test_closing_sends_the_last_changes():
    with Receiver() as receiver:
        with sending(receiver.url) as (picture, _):
            wait_for(receiver.labels)
            picture.sign_off()
        wait_for(lambda: 'NO UPDATE' in receiver.labels()[-1])


@pytest.mark.parametrize('server', [{'name': 'another.test'}, {'authority': trustme.CA()}])
def test_a_server_that_cannot_be_verified_gets_nothing(server, tls):
    with (Receiver('tls', server_context(**server)) as receiver,
          sending(receiver.url, **tls) as (_, link)):
        assert 'not trusted' in wait_for(lambda: link.problem)
        assert receiver.events == []


def test_a_server_that_refuses_our_certificate_is_a_problem(tls):
    with (Receiver('tls', server_context(trusted=trustme.CA())) as receiver,
          sending(receiver.url, **tls) as (_, link)):
        wait_for(lambda: link.problem)
        assert not link.connected


def test_a_p12_with_a_password_and_a_server_under_another_name(tls, tmp_path):
    issued = AUTHORITY.issue_cert('robot')
    (tmp_path / 'robot.p12').write_bytes(pkcs12.serialize_key_and_certificates(
        b'robot', serialization.load_pem_private_key(issued.private_key_pem.bytes(), None),
        x509.load_pem_x509_certificate(issued.cert_chain_pems[0].bytes()), None,
        serialization.BestAvailableEncryption(b'50% secret')))
    files = {**tls, 'tls_cert_file': str(tmp_path / 'robot.p12'), 'tls_server_name': 'takserver'}
    with Receiver('tls', server_context('takserver')) as receiver:
        with pytest.raises(InputError, match='tls_password_file'):
            Destination(receiver.url, **files).pytak_config()
        (tmp_path / 'password').write_text('50% secret\n')
        with sending(receiver.url, **files, tls_password_file=str(tmp_path / 'password')):
            assert wait_for(receiver.labels)[0].startswith('A1')


@pytest.mark.parametrize(('url', 'files', 'why'), [
    ('', {}, 'no default'),
    ('127.0.0.1:8087', {}, 'must be like'),
    ('tcp://127.0.0.1', {}, 'must be like'),
    ('tcp://:8087', {}, 'must be like'),
    ('tcp://127.0.0.1:99999', {}, 'must be like'),
    ('log://stdout:1', {}, 'must be like'),
    ('tcp://me:secret@127.0.0.1:8087', {}, 'no user'),
    ('udp://[::1]:4242', {}, 'IPv4'),
    ('tls://127.0.0.1:8089', {}, 'needs tls_cert_file'),
    ('tls://127.0.0.1:8089', {'tls_cert_file': __file__}, 'needs tls_ca_file'),
    ('tls://127.0.0.1:8089', {'tls_cert_file': 'absent.pem'}, 'cannot read'),
    ('tls://127.0.0.1:8089', {'tls_cert_file': __file__, 'tls_ca_file': __file__}, 'be loaded'),
    ('tcp://127.0.0.1:8089', {'tls_ca_file': __file__}, 'nothing would be encrypted'),
])
def test_a_bad_destination_is_refused_without_connecting(url, files, why):
    with pytest.raises(InputError, match=why) as refusal:
        Destination(url, **files).pytak_config()
    assert 'secret' not in str(refusal.value)


def test_an_empty_trust_store_names_the_flag_that_openssl_needs(tls, tmp_path):
    (tmp_path / 'ca.pem').write_bytes(b'')
    with pytest.raises(InputError, match='-legacy'):
        Destination('tls://127.0.0.1:8089', **tls).pytak_config()


def test_without_pytak_the_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, 'pytak', None)
    with Receiver() as receiver, pytest.raises(InputError, match='pip install pytak'):
        TakLink(Destination(receiver.url), Picture(CotWriter(), PictureSettings()))
