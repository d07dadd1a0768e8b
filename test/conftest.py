"""Fixtures and settings that all tests share."""
import contextlib
import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

SHARED = Path(os.environ.get('EDR_SHARED', Path(__file__).parents[2] / 'shared'))

settings.register_profile('seeded', derandomize=True, deadline=None, database=None,
                          max_examples=40)
settings.load_profile('seeded')
# Hypothesis also draws constants from whichever of our modules are loaded, so the examples would
# depend on which tests shared a process. It has no setting for that.
providers = sys.modules.get('hypothesis.internal.conjecture.providers')
if hasattr(providers, '_local_constants'):
    providers._get_local_constants = lambda: providers._local_constants


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if 'shared' in item.fixturenames:
            item.add_marker('recordings')
    # Files that wait on real nodes take longest, so they start first and the others fill the gaps.
    waiting = {item.path for item in items if 'ros' in item.fixturenames}
    items.sort(key=lambda item: item.path not in waiting)


@pytest.fixture(scope='session')
def shared():
    """The folder that holds the public recordings (`data`) and the scorer (`yardstick`)."""
    if not (SHARED / 'data').is_dir():
        if os.environ.get('EDR_REQUIRE_RECORDINGS'):
            pytest.fail(f'the public recordings are required, and are not in {SHARED}')
        pytest.skip(f'the public recordings are not in {SHARED}; set EDR_SHARED to use them')
    return SHARED


@pytest.fixture(scope='module')
def yardstick(shared):
    """The scorer, which reads and runs each set once."""
    from benchmarks.recorded import Yardstick
    return Yardstick(shared)


@pytest.fixture
def bluez(tmp_path_factory, monkeypatch):
    """A stand-in for bluetoothd, on a private bus that is taken for the system's."""
    from virtual_bluez import Bluez

    # A socket's path must be short, and `tmp_path` holds the test's name.
    with contextlib.closing(Bluez(tmp_path_factory.mktemp('bus'))) as running:
        monkeypatch.setenv('DBUS_SYSTEM_BUS_ADDRESS', running.address)
        running.run(running.start())
        yield running
    # Dead connections log an error when they are collected. In Python 3.11, that breaks any
    # `ast.parse` that a later test happens to be running.
    gc.collect()
