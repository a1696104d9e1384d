"""A test in milliseconds: the rig's physics wired straight to the core's procedure.

There is no firmware, cable or link, so this says nothing about them. It is for fleets and
benchmarks. `QuickBoard` in `board.py` seals what comes of it.
"""

from dataclasses import dataclass, field, replace
from random import Random
from typing import Any

from puc_core import abilities, events, rules
from puc_core.events import Sample, Signal
from puc_core.gas.preparation import Preparation
from puc_core.procedure import Procedure
from puc_core.record import procedure_for
from puc_core.rules.model import RuleSet
from puc_core.steps.base import Step
from puc_core.trace import TraceWriter, read_ahead
from puc_hil.instruments.analyser import AnalyserSpec
from puc_hil.quick.adapter import QuickAdapter
from puc_hil.quick.driver import Conduct, QuickDriver
from puc_hil.quick.instruments import QuickAnalyser, QuickOpacimeter
from puc_hil.scenarios import Scenario
from puc_hil.vehicle.engines import DieselEngine, DieselSpec, SparkEngine

_GAS_FIELDS = ("rpm", "oil_decic", "co_mpct", "hc_ppm", "co2_mpct", "o2_mpct", "lambda_milli")
_SMOKE_FIELDS = ("rpm", "oil_decic", "k_per_km")
_SILENT_AFTER_S = 5.0
_SLOWEST_PULSES_RPM = 200


@dataclass(frozen=True)
class Run:
    header: dict[str, Any]  # all that does not depend on board, mark or time
    trace: bytes
    duration_s: float
    live: list[dict[str, Any]]  # the board's live messages, one a second, if they were asked for
    measuring_s: float = 0.0  # gas: from probe in at idle, and from the speed's band at high idle
    analyser: QuickAnalyser | None = field(default=None, compare=False)  # as the test left it

    @property
    def outcome(self) -> str:
        return str(self.header["result"]["outcome"])


def simulate(
    scenario: Scenario,
    seed: int | str = 0,
    conduct: Conduct | None = None,
    live: bool = False,
    calibrated: bool = True,
    rule_set: RuleSet | None = None,
    after: Run | None = None,
) -> Run:
    """Runs one whole test of a scenario.

    `after` is the test before this one in a queue, whose analyser this one takes over.
    """
    faults = replace(scenario.analyser, bench=AnalyserSpec().bench) != AnalyserSpec()
    if faults or scenario.cable_noise or any(what != "unplug" for _, what in scenario.mishaps):
        raise ValueError("other instruments, their faults and most mishaps need the full rig")
    header = _header(scenario, rule_set or rules.named(rules.DEFAULT))
    dates = {"calibration_due_s": int(calibrated), "leak_test_s": 0}
    procedure = procedure_for(header | {"time_s": 0, "instrument": header["instrument"] | dates})
    bay = _Bay(scenario, Random(f"{seed} quick"), conduct or Conduct(), procedure)
    shown: list[dict[str, Any]] = []
    bay.wait_for_start(after.analyser if after else None)
    bay.feed(Signal(0, events.START))
    while procedure.result is None:
        sample = bay.step()
        if live and sample and procedure.result is None and sample.t_ms % 1000 == 0:
            shown.append(_live(procedure, sample))
    header["result"] = procedure.result
    if bay.adapter and bay.adapter.facts:
        header["obd"] = bay.adapter.facts
    return Run(header, bytes(bay.trace.data), bay.now_ms / 1000, shown, bay.gas_s, bay.analyser)


class _Bay:
    """Steps the vehicle, driver and instrument around a procedure, one reading at a time."""

    def __init__(
        self, scenario: Scenario, random: Random, conduct: Conduct, procedure: Procedure
    ) -> None:
        self._scenario, self._random, self._conduct = scenario, random, conduct
        self._procedure = procedure
        self._instrument: QuickAnalyser | QuickOpacimeter
        self._engine: SparkEngine | DieselEngine
        self.analyser: QuickAnalyser | None = None
        spec, state = scenario.engine, (scenario.lamp, scenario.oil_c)
        if isinstance(spec, DieselSpec):
            self._engine = DieselEngine(spec, random, QuickOpacimeter.STEP_S, *state)
            self._instrument = QuickOpacimeter(self._engine, random)
        else:
            self._engine = SparkEngine(spec, random, QuickAnalyser.STEP_S, *state)
            self._instrument = self.analyser = QuickAnalyser(self._engine, scenario, random)
        self._driver = QuickDriver(scenario.habits, self._engine, random, self._instrument.STEP_S)
        self._driver.conduct = conduct
        self.adapter = QuickAdapter(scenario.obd, self._engine) if scenario.obd else None
        self.trace = TraceWriter()
        self.now_ms = 0
        self.gas_s = 0.0
        self._timed_step = ""
        self._measuring_s: float | None = None
        self._unplugged_s = min((at_s for at_s, _ in scenario.mishaps), default=float("inf"))

    def wait_for_start(self, earlier: QuickAnalyser | None) -> None:
        """Lets the time pass in which the vehicle is typed in, and makes the checks ahead.

        The probe comes out of the vehicle before as this time begins.
        """
        analyser, plan = self.analyser, self._procedure.sheet.plan
        if analyser and earlier:
            analyser.follow(earlier)
        start_ms = round(1000 * self._conduct.typing_s)
        if not (analyser and start_ms and plan.takes_checks_over):
            return
        preparation, out_ms = Preparation(plan), 1000 * (self._scenario.habits.reaction_s + 1)
        analyser.obey(events.SAMPLE, 0)
        for t_ms in range(500, start_ms + 1, round(1000 * analyser.STEP_S)):
            now_s = (t_ms - start_ms) / 1000
            if earlier and t_ms < out_ms:
                sample = analyser.draw_again(now_s, earlier)
            else:
                sample = analyser.draw(now_s, 0, 1)
            sample.t_ms = t_ms
            for command in preparation.feed(sample):
                analyser.obey(command, now_s)
        for event in read_ahead(preparation.trace(), start_ms):
            self.trace.add(event)
            self._procedure.feed(event)

    def step(self) -> Sample | None:
        self.now_ms += round(1000 * self._instrument.STEP_S)
        now_s, step, driver = self.now_ms / 1000, self._procedure.step, self._driver
        driver.see({"step": step.name, "instruction": step.instruction}, now_s)
        driver.step(now_s)
        self._engine.step(now_s)
        if self._measuring_s is None and step.name in ("idle", "smoke"):
            self._measuring_s = now_s
        measured_s = -1.0 if self._measuring_s is None else now_s - self._measuring_s
        driver.measured_s = measured_s
        self._time(step)
        frozen_s = self._conduct.frozen_s
        self._instrument.frozen = frozen_s is not None and frozen_s[0] <= measured_s < frozen_s[1]
        if measured_s >= self._unplugged_s:
            if measured_s >= self._unplugged_s + _SILENT_AFTER_S:
                self.feed(Signal(0, events.INSTRUMENT_SILENT))
            return None
        for signal in self.adapter.step(now_s) if self.adapter else ():
            self.feed(signal)
        dirt = self._scenario.second_outlet if driver.outlet % 2 else 1.0
        sample = self._complete(self._instrument.draw(now_s, driver.probe_depth, dirt), now_s)
        self.feed(sample)
        if step is self._procedure.step and step.needs_confirm and driver.ready_to_confirm:
            lit = step.is_question and self._engine.lamp_lit(now_s)
            self.feed(Signal(0, events.DENY if lit else events.CONFIRM))
        if measured_s >= (self._conduct.aborts_after_s or float("inf")):
            self.feed(Signal(0, events.ABORT))
        return sample

    def feed(self, event: Sample | Signal) -> None:
        if self._procedure.result is not None:
            return
        event.t_ms = self.now_ms
        self.trace.add(event)
        for command in self._procedure.feed(event):
            if answer := self._instrument.obey(command, self.now_ms / 1000):
                self.feed(answer)

    def _time(self, step: Step) -> None:
        if step.name in ("idle", "high_idle") and self._driver.has_begun(step.band_rpm):
            self._timed_step = step.name
        self.gas_s += self._instrument.STEP_S * (step.name == self._timed_step)

    def _complete(self, sample: Sample, now_s: float) -> Sample:
        engine, rpm = self._engine, self._engine.rpm
        if self._conduct.pulse_generator and isinstance(engine, SparkEngine):
            rpm = self._driver.dialled_rpm(engine)
        if rpm >= _SLOWEST_PULSES_RPM:
            sample.rpm = round(rpm + self._random.gauss(0, 0.4))  # the timing of the pulses
        if self._scenario.oil_c:
            sample.oil_decic = round(10 * engine.oil_c) // 10 * 10
        if self._scenario.mil_line and engine.lamp_lit(now_s):
            sample.flags |= events.MIL_LIT
        return sample


def _header(scenario: Scenario, rule_set: RuleSet) -> dict[str, Any]:
    smoke = isinstance(scenario.engine, DieselSpec)
    can = (
        [abilities.ZERO, abilities.PEAK, abilities.WARM_UP, abilities.CHECKSUM]
        if smoke
        else list(abilities.FULL_ANALYSER)
    )
    return {
        "vehicle": scenario.vehicle,
        "type_ii": False,
        "rules": {"name": rule_set.name, "version": rule_set.version, "sha256": rule_set.digest()},
        "instrument": {"model": "nht6" if smoke else "mqw50a", "abilities": can, "oil_probe": True},
        "tachometer": {
            "source": "pulse",
            "pulses_per_two_revs": scenario.pickup.pulses_per_two_revs,
        },
        "mil_line": scenario.mil_line,
        "warnings": [],
    } | scenario.history()


def _live(procedure: Procedure, sample: Sample) -> dict[str, Any]:
    step, fields = procedure.step, _SMOKE_FIELDS if procedure.sheet.plan.is_smoke else _GAS_FIELDS
    return {
        "t_ms": sample.t_ms,
        "step": step.name,
        "instruction": step.instruction,
        "waiting": step.waiting,
        "progress_pct": step.progress_pct,
        "readings": {name: getattr(sample, name) for name in fields},
    }
