"""Several bridges: in one folder, or under one name."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from puc_host.common.errors import InputError
from puc_host.department.database.overview import Summary
from puc_host.department.monitor.wording import no_readings
from puc_host.mqtt.messages import Status
from puc_host.station.bridge.folder_lock import at_console
from puc_host.station.bridge.standalone import serve
from testkit.remote import Onlooker, bridge_of, station_holding
from testkit.servers import until


def test_a_lone_bridge_gives_way_to_a_console_and_takes_over_again(broker, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    station, stop = station_holding(tmp_path, []), threading.Event()
    station.settings_path.write_text('[broker]\nstation = "A"')
    console = bridge_of(station, broker.url)
    console.hello = {"board": "one", "firmware": "1", "simulated": True, "testing": False}

    def online():
        return [Status(**each) for each in onlooker.bodies("status") if each["state"] == "online"]

    with Onlooker(broker.port, "#") as onlooker, ThreadPoolExecutor() as pool:
        lone = pool.submit(serve, station, broker.url, stop)
        try:
            until(online)
            with at_console(station, console):
                until(lambda: len(online()) == 2)
                with pytest.raises(InputError, match="already the bridge"):
                    serve(station, broker.url, stop)
                with pytest.raises(InputError), at_console(station, bridge_of(station, broker.url)):
                    pass
            until(lambda: len(online()) == 3)
        finally:
            stop.set()
        assert lone.result() == 0
    said = [no_readings(Summary("A", "online", status=each)).partition(":")[0] for each in online()]
    assert said == ["not reported", "no test is under way", "not reported"]
    assert "A console is open" in caplog.text


def test_two_bridges_with_one_name_are_told_so(broker, tmp_path, quick, caplog):
    one, other = (bridge_of(station_holding(tmp_path / name, []), broker.url) for name in "ab")
    with one, other:
        until(lambda: "another bridge may be using the name A" in caplog.text)
    assert one.connection.connections + other.connection.connections > 3
