"""Fixtures for tests that need a broker or a database. `tests/conftest.py` loads them."""

import os

import pytest

from puc_host.department.collector import gaps, service
from puc_host.department.database.connection import Database
from puc_host.mqtt import connection
from puc_host.station.bridge import bridge, uploader
from testkit.remote import Office
from testkit.servers import Mosquitto, PostgreSQL, find


def pytest_collection_modifyitems(config, items):
    if "soak" not in config.option.markexpr:
        items[:] = [item for item in items if not item.get_closest_marker("soak")]


def _need(program, name):
    if not find(program):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")


@pytest.fixture(autouse=True)
def no_password(monkeypatch):
    monkeypatch.delenv("PUC_MQTT_PASSWORD", raising=False)


@pytest.fixture(scope="session")
def mosquitto():
    _need("mosquitto", "Mosquitto")
    return Mosquitto


@pytest.fixture
def broker(mosquitto):
    with mosquitto() as server:
        yield server


@pytest.fixture(scope="session")
def postgresql():
    _need("initdb", "PostgreSQL")
    with PostgreSQL() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    """What --db would be given. There is nothing in it yet."""
    if request.param == "sqlite":
        return str(tmp_path / "db.sqlite")
    return request.getfixturevalue("postgresql").new_database()


@pytest.fixture
def office(tmp_path, db):
    with Database(db, create=True) as database:
        yield Office(tmp_path / "office", database)


@pytest.fixture
def small_office(tmp_path):
    """For tests in which the kind of database plays no part."""
    with Database(tmp_path / "small.sqlite", create=True) as database:
        yield Office(tmp_path / "office", database)


@pytest.fixture
def quick(monkeypatch):
    """The same logic with shorter waits."""
    for module, name, seconds in (
        (uploader, "FIRST_WAIT_S", 0.3),
        (bridge, "_STATUS_S", 0.1),
        (bridge, "_LOOK_S", 0.1),
        (connection, "_FIRST_PAUSE_S", 0.05),
        (gaps, "_FIRST_WAIT_S", 0.1),
        (service, "_AFTER_ERROR_S", 0.05),
    ):
        monkeypatch.setattr(module, name, seconds)
