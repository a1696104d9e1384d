"""Runs the checks that need no vehicle, while the next one is being entered."""

from puc_core import events
from puc_core.events import Sample, Signal
from puc_core.gas.preparation import Preparation
from puc_firmware.inputs import Inputs
from puc_firmware.jobs import shed_rules
from puc_firmware.order import Order

# The checks are the same for every vehicle that has a gas test.
_ANY_VEHICLE = {"wheels": 4, "fuel": "petrol", "stage": "BS3"}


class Preparer:
    """Runs the checks between vehicles on the analyser.

    It holds the analyser as a job does, but leaves no record and gives way to any job.
    """

    def __init__(self, inputs: Inputs, now_ms: int) -> None:
        order = Order({"vehicle": _ANY_VEHICLE})
        shed_rules(order.plan)
        self.preparation = Preparation(order.plan)
        self.start_ms = now_ms
        self._analyser = inputs.analyser
        inputs.stop_obd()
        inputs.begin(order, now_ms)
        self._analyser.command(events.SAMPLE)

    def feed(self, event: "Sample | Signal", now_ms: int) -> None:
        event.t_ms = now_ms - self.start_ms
        for command in self.preparation.feed(event):
            self._analyser.command(command)

    def tidy(self) -> None:
        """Does nothing, since the checks write nothing to flash."""
