"""The firmware as shipped, on an emulated or a real Pico. See docs/contributor/board-tests.md."""

import json
import os
import shutil
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from puc_hil.pico.board import EmulatedPico
from puc_hil.pico.emulator import why_not
from puc_hil.pico.serial_board import SerialBoard
from testkit.pico_bay import Bay

INDEX = os.environ.get("MIP_INDEX")
TEST_S = 900


def pytest_addoption(parser):
    parser.addoption("--port", help="a real board's USB port, in place of the emulator")
    for line in ("analyser", "opacimeter", "obd"):
        parser.addoption(f"--{line}-port", help=f"the serial adapter on its {line} line")
    parser.addoption("--data", help="where that board's key and records are kept between runs")


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.timeout(TEST_S))


@pytest.fixture(scope="session")
def ports(pytestconfig):
    """Those of a real board, by line; or none."""
    given = {line: pytestconfig.getoption(f"{line}_port") for line in ("analyser", "opacimeter")}
    if not pytestconfig.getoption("port"):
        return {}
    if not all(given.values()):
        pytest.exit("a real board needs ANALYSER_PORT and OPACIMETER_PORT too", 2)
    given |= {"host": pytestconfig.getoption("port"), "obd": pytestconfig.getoption("obd_port")}
    return {line: port for line, port in given.items() if port}


@pytest.fixture(scope="session")
def uf2(ports):
    if ports:
        pytest.skip("this needs the emulator's pins, power or USB host")
    path = os.environ.get("PICO_UF2")
    if reason := why_not(path):
        pytest.skip(reason)
    return path


@pytest.fixture(scope="session")
def commissioned(request, ports, tmp_path_factory):
    """Install, enrol, clock and leak test, once. An emulated board starts from blank flash."""
    folder = tmp_path_factory.mktemp("commissioned")
    if ports:
        kept = request.config.rootpath / "station" / "board-tests"
        board, data = SerialBoard(ports), Path(request.config.getoption("data") or kept)
    else:
        board, data = (
            EmulatedPico(request.getfixturevalue("uf2"), folder / "flash"),
            folder / "data",
        )
    with closing(board):
        bay = Bay(board, data, INDEX)
        installed = bay.commission()
        bay.collect()
    return SimpleNamespace(
        folder=folder,
        data=data,
        install=json.loads(installed.stdout),
        warnings=installed.stderr,
        now_s=bay.now_s(),
    )


@pytest.fixture
def board(request, ports, commissioned, tmp_path):
    """Each test has its own copy of an emulated board, whose tick counts wrap after 20 s."""
    if ports:
        board = SerialBoard(ports)
    else:
        shutil.copytree(commissioned.folder, tmp_path, dirs_exist_ok=True)
        board = EmulatedPico(request.getfixturevalue("uf2"), tmp_path / "flash", wrap_after_s=20)
    with closing(board):
        yield board


@pytest.fixture
def pico(uf2, board):
    return board


class CheckedBay(Bay):
    """Knows what the fault counters should read when a test ends."""

    def power_up(self):
        """After an outage that a test caused, in which instruments talked to nobody."""
        self.wait_ready()
        self.link.ask("setup", {"time_s": self.now_s()})
        self.outage_over()

    def outage_over(self):
        self.wait_ready()
        self._allowed = self._outside()

    def faults(self):
        status = self.link.ask("status")
        counts = {name: count - self._allowed[name] for name, count in self._outside().items()}
        counts |= {name: status[name] for name in ("skipped_bytes", "lost_pulses", "last_crash")}
        return {name: count for name, count in counts.items() if count}

    def _outside(self):
        pico = self._board
        if not isinstance(pico, EmulatedPico):
            return {}
        return pico.faults() | {"boots": pico.boots, "watchdog_resets": pico.watchdog_resets}


@pytest.fixture
def cold_bay(ports, board, commissioned, tmp_path):
    """The test calls `power_up`. It ends with no fault counted."""
    bay = CheckedBay(board, commissioned.data if ports else tmp_path / "data", INDEX)
    if not ports:
        bay.began_s = commissioned.now_s
    yield bay
    assert bay.faults() == {}


@pytest.fixture
def bay(cold_bay):
    cold_bay.power_up()
    return cold_bay


@pytest.fixture
def drawn(commissioned):
    """Whether the board has the display's driver."""
    return commissioned.install["libraries"]["ssd1306"] != "missing"
