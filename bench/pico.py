"""The firmware as installed, on the emulated Pico. Every time here is the emulated chip's."""

import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from puc_core import link
from puc_hil.boards.wires import Wires
from puc_hil.obd import ObdSpec
from puc_hil.pico.board import STEP_US, EmulatedPico
from puc_hil.pico.emulator import why_not
from puc_hil.scenarios import SCENARIOS, Scenario
from puc_host.common.errors import PucError
from testkit.pico_bay import Bay

GAS = replace(SCENARIOS["petrol-pass"], obd=ObdSpec())
SMOKE = replace(SCENARIOS["diesel-pass"], obd=ObdSpec(pedal_pct=(15, 80)))
_MEASURING = ("idle", "high_idle", "smoke")
_SPEEDS_RPM = (600, 777, 1000, 1503, 2500, 3331, 4500, 5999, 6000)
_BALLAST_BYTES = 40 * 1024
_TYPING_S = 20
_WRAP = 1 << 30


class PulsedPico(EmulatedPico):
    """With a period, a pulse generator takes the place of the rig's clamp."""

    period_us: float | None = None
    _next_us = 0.0

    def turn(
        self, ticks_ms: int, mil: bool, wires: Wires, pulses_us: list[int], keys: int
    ) -> Wires:
        if self.period_us:
            pulses_us = []
            while self._next_us < STEP_US:
                pulses_us.append((1000 * ticks_ms - STEP_US + round(self._next_us)) % _WRAP)
                self._next_us += self.period_us
            self._next_us -= STEP_US
        return super().turn(ticks_ms, mil, wires, pulses_us, keys)


def run() -> Iterator[str]:
    return on_a_new_pico(_figures)


def on_a_new_pico(measure: Callable[[Bay, PulsedPico], Iterator[str]]) -> Iterator[str]:
    uf2 = os.environ.get("PICO_UF2", "")
    if reason := why_not(uf2):
        yield f"skipped: {reason}"
        return
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(PulsedPico(uf2, Path(folder, "flash"))) as pico,
    ):
        pico.oil_c = 84.0
        bay = Bay(pico, Path(folder, "station"), os.environ.get("MIP_INDEX"))
        bay.commission()
        if (display := bay.link.ask("status")["display"]) != "ok":
            yield f"the display is NOT driven ({display}): set MIP_INDEX to a mip index"
        yield from measure(bay, pico)


def _figures(bay: Bay, pico: PulsedPico) -> Iterator[str]:
    yield f"ready {ready_s(bay, pico):.2f} s after power-on"
    bay.wait(3)  # until it has heard from both instruments
    before = pico.faults()  # a reply that was on its way when the power went is not counted
    for name, scenario in (("gas", GAS), ("smoke", SMOKE)):
        yield f"{name} test: {timed_test(bay, pico, scenario)}"
    status = bay.link.ask("status")
    yield f"least heap free, by the firmware: {status['least_heap_free_bytes']} bytes"
    yield (
        f"instrument bytes: {pico.count('received').total()} received, "
        + ", ".join(f"{n - before[kind]} {kind}" for kind, n in pico.faults().items())
        + f", {status['skipped_bytes']} skipped by the parsers"
    )
    yield f"pulses lost in those tests: {status['lost_pulses']}"
    yield f"rpm error at most {rpm_error(bay, pico)} from 600 to 6000 rpm"
    yield from with_ballast(bay, pico)


def ready_s(bay: Bay, pico: EmulatedPico) -> float:
    """To the first answer, with the question put five times a second."""
    pico.cut_power()
    start_us, decoder = pico.now_us, link.Decoder()
    for step in range(1500):
        asked = b"" if step % 10 else link.encode({"type": "hello"})
        if any(message["type"] == "hello" for message in decoder.feed(bay.rig.step(asked))):
            return (pico.now_us - start_us) / 1e6
    raise TimeoutError(f"the firmware does not start: {pico.printed.decode(errors='replace')}")


def _start(bay: Bay, scenario: Scenario) -> str:
    """As the console does, with the checks between vehicles ahead of a gas test."""
    return bay.start(scenario, _TYPING_S if scenario is GAS else 0)


def timed_test(bay: Bay, pico: EmulatedPico, scenario: Scenario) -> str:
    """The firmware feeds its watchdog once a turn."""
    steps, batches_ms = [], []
    for message in bay.attend(_start(bay, scenario)):
        feeds_us = list(pico.feeds_us)
        pico.feeds_us.clear()
        pico.feeds_us.extend(feeds_us[-1:])
        steps.append(message.get("step"))
        batches_ms.append([(after - at) / 1000 for at, after in pairwise(feeds_us)])
    # A batch follows the message before it. The last two hold the saving of the record, which
    # delays the last live message as well as the result.
    during = zip(steps, batches_ms[1:-2], strict=False)
    periods_ms = sorted(ms for step, batch in during if step in _MEASURING for ms in batch)
    saving_ms = max(batches_ms[-2] + batches_ms[-1])
    median, p99 = (periods_ms[len(periods_ms) * share // 100] for share in (50, 99))
    return (
        f"{message['result']['outcome']}; loop period over {len(periods_ms)} turns of measuring: "
        f"median {median:.1f} ms, 99th percentile {p99:.1f} ms, longest {periods_ms[-1]:.1f} ms"
        f"; longest while saving {saving_ms:.0f} ms"
    )


def rpm_error(bay: Bay, pico: PulsedPico) -> int:
    """Of every live reading, once a steady train of pulses has run for three seconds."""
    errors: list[int] = []
    for pulses in (1, 2, 4):
        for rpm in _SPEEDS_RPM:
            pico.period_us = 120e6 / (rpm * pulses)
            steady_s, heard = bay.rig.now_s() + 3, len(errors)
            for message in bay.link.follow(bay.start(SMOKE, pulses_per_two_revs=pulses)):
                if message["type"] == "live" and message["t_ms"] and bay.rig.now_s() > steady_s:
                    errors.append(abs(message["readings"]["rpm"] - rpm))
                    if len(errors) >= heard + 5:
                        bay.link.abort()
            if len(errors) == heard:
                raise RuntimeError(f"no reading at {rpm} rpm: {message}")
    pico.period_us = None
    return max(errors)


def with_ballast(bay: Bay, pico: EmulatedPico) -> Iterator[str]:
    """Free heap lies partly in gaps too small to use. This much can be spared in one piece."""
    bay.collect()
    bay.rig.step(b"\x03")
    bay.wait(1)
    line = f"ballast = bytearray({_BALLAST_BYTES})"
    bay.rig.step(f"with open('/boot.py', 'w') as file: file.write({line!r})\r\r".encode())
    bay.wait(1)
    bay.rig.step(b"import os; print('size', os.stat('/boot.py')[6])\r")
    bay.wait(1)
    if f"size {len(line)}".encode() not in pico.printed:
        raise RuntimeError(f"the ballast was not loaded: {pico.printed[-300:]!r}")
    pico.cut_power()
    lead, name = f"with {_BALLAST_BYTES} bytes of ballast", "before any"
    try:
        bay.wait_ready()
        for name, scenario in (("gas", GAS), ("smoke", SMOKE)):
            *_, last = bay.attend(_start(bay, scenario))
            ending = " ".join([last["result"]["outcome"], *last["result"]["reasons"]])
            trace_bytes = len(bay.collect()[-1].trace)
            least = bay.link.ask("status")["least_heap_free_bytes"]
            yield f"{lead}, {name} test: {ending}; trace {trace_bytes} bytes; {least} more free"
    except PucError as error:
        crash = re.findall(rb"\w+Error[^\r]*", pico.printed)[-1:]
        yield f"{lead}, {name} test: the firmware FAILS: {b''.join(crash).decode() or error}"
