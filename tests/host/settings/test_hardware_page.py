import re

from puc_core import wiring
from puc_host.settings import pins
from tools.tables import DOCS

PAGE = (DOCS / "reference/hardware.md").read_text("utf-8")


def test_the_pin_table_is_the_firmwares():
    rows = re.findall(r"^\| `(\w+)` \| (\d+) \| (\d+) \|", PAGE, re.M)
    assert {name: int(gpio) for name, gpio, _ in rows} == wiring.PINS
    assert [int(place) for _, _, place in rows] == [pins.HEADER[int(gpio)] for _, gpio, _ in rows]
    assert not pins.mistakes(wiring.PINS)
