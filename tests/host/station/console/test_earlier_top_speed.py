"""A diesel's earlier top speed, from the station's history to the record's header."""

from types import SimpleNamespace

import pytest

from puc_firmware.order import Order
from puc_host.station.console import vehicle_form
from testkit.logs import VAN


def entry(has_verdict=True, **values):
    record = SimpleNamespace(header={"result": {"values": values}})
    return SimpleNamespace(has_verdict=has_verdict, record=record)


def test_one_slow_test_does_not_lower_it_and_a_void_one_does_not_raise_it():
    history = [entry(top_rpm=2500), entry(False, top_rpm=8400), entry(top_rpm=4200), entry()]
    assert vehicle_form.earlier_top_rpm(history) == 4200


def test_a_figure_that_the_board_would_refuse_is_not_sent():
    assert vehicle_form.earlier_top_rpm([entry(top_rpm=16_800)]) == 0


def test_the_header_has_it_only_when_it_is_given():
    assert "earlier_top_rpm" not in Order({"vehicle": VAN}).header()
    assert Order({"vehicle": VAN, "earlier_top_rpm": 4200}).header()["earlier_top_rpm"] == 4200


@pytest.mark.parametrize("bad", [-1, 20_000, "4200", 4200.5, True])
def test_the_board_refuses_nonsense(bad):
    with pytest.raises(ValueError, match="earlier_top_rpm"):
        Order({"vehicle": VAN, "earlier_top_rpm": bad}).header()
