"""Where events go, checked before any is sent, and put in PyTAK's terms."""
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from urllib.parse import urlsplit

from edr_ros.errors import InputError
from edr_ros.support.optional import require

SCHEMES = ('tls', 'ssl', 'tcp', 'udp')  # ssl is TAK's own word for tls

_EXAMPLE = 'tls://HOST:8089, tcp://HOST:8087 or udp://HOST:4242'
_CIPHERS = 'HIGH:!aNULL:!eNULL'  # PyTAK's default, ALL, has some that authenticate nobody
_NO_PASSWORD = 'none'  # with no password at all, OpenSSL would stop and ask on the terminal


@dataclass(frozen=True)
class Destination:
    """Each field is a parameter of `tak_node`, and is described there."""

    url: str
    tls_ca_file: str = ''
    tls_cert_file: str = ''
    tls_key_file: str = ''
    tls_password_file: str = ''
    tls_server_name: str = ''

    @property
    def encrypted(self) -> bool:
        """Whether the URL asks for TLS."""
        return self.url.lower().startswith(('tls:', 'ssl:'))

    def pytak_config(self) -> dict[str, str]:
        """The settings for `pytak.protocol_factory`, or an InputError that names the bad one."""
        config = {'COT_URL': self._pytak_url()}
        if self.encrypted:
            return config | self._tls_config()
        for name, value in vars(self).items():
            if name.startswith('tls_') and value:
                raise InputError(f'{name} is set, but url does not start with tls://, so nothing '
                                 'would be encrypted')
        return config

    def _pytak_url(self) -> str:
        # PyTAK fills in a missing URL with a multicast group, and a missing port with a guess.
        if not self.url:
            raise InputError(f'url is not set, and there is no default. Give {_EXAMPLE}')
        if '@' in self.url or '?' in self.url:  # not echoed, since it may hold a password
            raise InputError(f'url takes no user, password or query. Give {_EXAMPLE}')
        try:
            parts = urlsplit(self.url)
            host, port = parts.hostname, parts.port
            if not (parts.scheme in SCHEMES and host and port and parts.path in ('', '/')):
                raise ValueError
        except ValueError:
            raise InputError(f'url must be like {_EXAMPLE}, not {self.url!r}') from None
        if parts.scheme != 'udp':
            return f'{parts.scheme}://{host}:{port}'
        if ':' in host:
            raise InputError('url: PyTAK sends UDP over IPv4 only')
        return f'udp+wo://{host}:{port}'  # write-only, or PyTAK also binds the receiver's port

    def _tls_config(self) -> dict[str, str]:
        certificate = self._file('tls_cert_file', "this robot's certificate")
        if certificate.endswith('.p12'):
            require('cryptography', 'cryptography', 'A .p12 certificate')
        password = '' if certificate.endswith('.p12') else _NO_PASSWORD
        if self.tls_password_file:
            path = Path(self._file('tls_password_file', 'the password'))
            password = path.read_text(errors='replace').rstrip('\r\n')
        authority = self._file('tls_ca_file', "the server's authority")
        if not Path(authority).stat().st_size:
            raise InputError(f'tls_ca_file: {authority} is empty. To convert a trust store of TAK '
                             'Server, openssl pkcs12 needs -legacy')
        config = {
            'PYTAK_TLS_CLIENT_CAFILE': authority,
            'PYTAK_TLS_CLIENT_CERT': certificate,
            'PYTAK_TLS_CLIENT_KEY': (self._file('tls_key_file', 'the key') if self.tls_key_file
                                     else certificate),
            'PYTAK_TLS_CLIENT_PASSWORD': password,
            'PYTAK_TLS_CLIENT_CIPHERS': _CIPHERS,
            'PYTAK_TLS_SERVER_EXPECTED_HOSTNAME': self.tls_server_name,
        }
        # PyTAK reads these through configparser, which gives a lone % a meaning.
        config = {name: value.replace('%', '%%') for name, value in config.items()}
        functions = import_pytak().client_functions
        try:
            functions.get_ssl_ctx(functions.get_tls_config(config))
        except (OSError, ValueError, TypeError) as error:
            raise InputError('the TLS files cannot be loaded: check that tls_ca_file is PEM, that '
                             'tls_key_file belongs to tls_cert_file, and tls_password_file '
                             f'({error.__cause__ or error})') from None
        return config

    def _file(self, name: str, content: str) -> str:
        if not getattr(self, name):
            raise InputError(f'TLS needs {name}: the file with {content}')
        path = Path(getattr(self, name)).expanduser()
        try:
            path.open('rb').close()
        except OSError as error:
            raise InputError(f'{name}: cannot read {path}: {error.strerror}') from None
        return str(path)


def import_pytak() -> ModuleType:
    """PyTAK, or an InputError that says how to install it."""
    return require('pytak', 'pytak', 'Sending to TAK')
