import asyncio
import inspect

import pytest

from puc_hil.people.driver import Driver
from puc_host.common import india_time
from puc_host.station.folder import Station
from testkit.desk import SETTINGS
from testkit.local_board import NOON_S


def pytest_pyfunc_call(pyfuncitem):
    """Runs the tests that are coroutines."""
    if not inspect.iscoroutinefunction(pyfuncitem.obj):
        return None
    names = inspect.signature(pyfuncitem.obj).parameters
    asyncio.run(pyfuncitem.obj(**{name: pyfuncitem.funcargs[name] for name in names}))
    return True


@pytest.fixture
def slow_steps(monkeypatch):
    """The steps named in this set run in real time, so that a test cannot miss them."""
    steps, awaits_key = set(), Driver.awaits_key
    monkeypatch.setattr(
        Driver, "awaits_key", lambda d: awaits_key(d) or d._shown.get("step") in steps
    )
    return steps


@pytest.fixture
def centre(tmp_path, monkeypatch):
    """A station that is set up, ten minutes after its board's leak test, with no desktop."""
    monkeypatch.setattr(india_time, "now_s", lambda: NOON_S + 600)
    monkeypatch.setattr("webbrowser.open", lambda _: False)
    station = Station(tmp_path)
    station.settings_path.write_text(SETTINGS)
    return station
