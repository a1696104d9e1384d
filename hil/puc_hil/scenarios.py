"""A scenario is a vehicle, a driver and the state of the equipment. It never names an outcome."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from puc_hil.instruments.analyser import AnalyserSpec
from puc_hil.instruments.tachometer_pickup import PickupSpec
from puc_hil.obd import ObdSpec
from puc_hil.people.driver import Habits
from puc_hil.vehicle.engines import DieselSpec, Lamp, Mixture, SparkSpec

Mishap = Literal["unplug", "replug", "block", "freeze", "restart", "stall", "start"]


@dataclass(frozen=True)
class Scenario:
    description: str
    vehicle: dict[str, Any]  # as the operator enters it
    engine: SparkSpec | DieselSpec
    mark: str = "MH 12 AB 1234"
    habits: Habits = field(default_factory=Habits)
    lamp: Lamp = "healthy"
    mil_line: bool = True  # the lamp is wired to the board
    oil_c: float = 84.0
    pickup: PickupSpec = field(default_factory=PickupSpec)
    analyser: AnalyserSpec = field(default_factory=AnalyserSpec)
    opacimeter: str = "nht6"
    obd: ObdSpec | None = None  # with an adapter plugged in
    cable_noise: float = 0.0
    second_outlet: float = 1.0  # its smoke, or its CO and HC, as a share of the first one's
    mishaps: tuple[tuple[float, Mishap], ...] = ()  # seconds after the measuring begins
    earlier_top_rpm: int = 0  # at its last smoke test, if the station has tested it before

    def order(self) -> dict[str, Any]:
        """The order that a host would give the board for this vehicle."""
        pulses = self.pickup.pulses_per_two_revs
        order = {"mark": self.mark, "vehicle": self.vehicle, "pulses_per_two_revs": pulses}
        return order | {"mil_line": self.mil_line} | self.history()

    def history(self) -> dict[str, Any]:
        """What the station knows of the vehicle from an earlier test."""
        return {"earlier_top_rpm": self.earlier_top_rpm} if self.earlier_top_rpm else {}

    def config(self) -> dict[str, Any]:
        """What the board's configuration says."""
        return {"analyser": self.analyser.model, "opacimeter": self.opacimeter}

    def on_instruments(self, config: dict[str, Any]) -> "Scenario":
        """The same vehicle, at the instruments that a board's configuration names."""
        analyser = replace(self.analyser, model=config["analyser"])
        return replace(self, analyser=analyser, opacimeter=config["opacimeter"])


_GOOD_CATALYST = Mixture(air_ratio=1.003, unburnt=0.0016, half_burnt=0.004)
_DEAD_CATALYST = Mixture(air_ratio=1.0, unburnt=0.0060, half_burnt=0.055)
_AFTERBURNT = Mixture(air_ratio=0.99, unburnt=0.017, half_burnt=0.03)

_CAR = Scenario(
    "A BS IV petrol car with a healthy catalyst",
    {"wheels": 4, "fuel": "petrol", "stage": "BS4", "made": "2018-06"},
    SparkSpec("petrol", 780, _GOOD_CATALYST, _GOOD_CATALYST, has_fan=True),
    pickup=PickupSpec(pulses_per_two_revs=2),
)
_DIRTY_CAR = replace(
    _CAR,
    description="The petrol car with a dead catalyst",
    engine=SparkSpec("petrol", 780, _DEAD_CATALYST, _DEAD_CATALYST),
)
_VAN = Scenario(
    "A BS IV diesel in good order; the driver presses too slowly once",
    {"wheels": 4, "fuel": "diesel", "stage": "BS4", "made": "2017-09"},
    DieselSpec(idle_rpm=800, top_rpm=4200, puff_per_m=0.7),
    mark="KA 05 MN 4821",
    habits=Habits(slow_runs=(2,)),
)
_SMOKY_VAN = replace(
    _VAN,
    description="The diesel with worn injectors",
    engine=DieselSpec(idle_rpm=800, top_rpm=4200, puff_per_m=2.6),
    habits=Habits(),
)

SCENARIOS = {
    "petrol-pass": _CAR,
    "petrol-fail-co": _DIRTY_CAR,
    "petrol-fail-lambda": replace(
        _CAR,
        description="The petrol car running lean under a dirty air-flow sensor",
        engine=SparkSpec("petrol", 780, _GOOD_CATALYST, Mixture(1.08, 0.002, 0.002)),
    ),
    "cng-pass": Scenario(
        "A BS IV CNG taxi, whose HC is mostly methane",
        {"wheels": 4, "fuel": "cng", "stage": "BS4", "made": "2019-02"},
        SparkSpec("cng", 820, Mixture(1.01, 0.018, 0.005), Mixture(1.01, 0.012, 0.005)),
        mark="DL 1R TA 7702",
    ),
    "scooter-pass": Scenario(
        "A carburetted four-stroke scooter, a little rich",
        {"wheels": 2, "fuel": "petrol", "stage": "BS3", "stroke": 4, "made": "2015-04"},
        SparkSpec(
            "petrol", 1500, Mixture(0.96, 0.025, 0.03), Mixture(0.98, 0.015, 0.03), 0.06, 0.002
        ),
        pickup=PickupSpec(pulses_per_two_revs=2),
        oil_c=0.0,
        mark="TN 09 BK 0356",
    ),
    "scooter-bs6": Scenario(
        "A BS VI scooter, whose short pipe needs an extension before lambda can be judged",
        {"wheels": 2, "fuel": "petrol", "stage": "BS6", "stroke": 4, "made": "2022-08"},
        SparkSpec("petrol", 1600, _GOOD_CATALYST, _GOOD_CATALYST, pipe_air=0.55),
        pickup=PickupSpec(pulses_per_two_revs=2),
        oil_c=0.0,
        mark="KA 03 KP 7419",
    ),
    "bike-air-injection": Scenario(
        "A motorcycle whose air injection thins its exhaust to a third",
        {"wheels": 2, "fuel": "petrol", "stage": "BS3", "stroke": 4, "made": "2015-04"},
        SparkSpec("petrol", 1400, _AFTERBURNT, _AFTERBURNT, 0.06, 0.002, injected_air=0.67),
        pickup=PickupSpec(pulses_per_two_revs=2),
        oil_c=0.0,
        mark="UP 32 GH 5108",
    ),
    "diesel-pass": _VAN,
    "diesel-fail": _SMOKY_VAN,
    "mil-on": replace(_CAR, description="The petrol car with its warning lamp on", lamp="on"),
    "probe-out": replace(
        _DIRTY_CAR,
        description="The dead catalyst, with the probe left on the ground",
        habits=Habits(probe_depth=0.0),
    ),
    "probe-pulled": replace(
        _DIRTY_CAR,
        description="The dead catalyst, with the probe pulled out whenever CO climbs",
        habits=Habits(pulls_probe_after_s=10.0),
    ),
    "part-throttle": replace(
        _SMOKY_VAN,
        description="The worn injectors, with half the pedal once the flushing runs are over",
        habits=Habits(part_throttle=0.5, part_throttle_from_run=4),
    ),
    "analyser-unplugged": replace(
        _DIRTY_CAR,
        description="The dead catalyst; the analyser's cable comes out while it measures",
        mishaps=((18.0, "unplug"),),
    ),
    "obd-no-wire": replace(
        _CAR,
        description="The petrol car with an OBD adapter, and no wire to its lamp",
        mil_line=False,
        obd=ObdSpec(),
    ),
    "obd-bulb-removed": replace(
        _CAR,
        description="Its ECU has the MIL on, and the bulb has been taken out",
        lamp="removed",
        mil_line=False,
        obd=ObdSpec(codes=("P0420",), mil=True, km_with_mil=1370),
    ),
    "obd-codes-cleared": replace(
        _CAR,
        description="Its fault codes were cleared 3 km before the test",
        mil_line=False,
        obd=ObdSpec(incomplete=("catalyst", "evaporative", "o2_sensor"), km_since_clearing=3),
    ),
    "obd-other-engine": replace(
        _CAR,
        description="The tachometer's clamp is on another engine than the OBD adapter",
        mil_line=False,
        obd=ObdSpec(rpm_factor=1.4),
    ),
    "obd-part-throttle": replace(
        _SMOKY_VAN,
        description="The worn injectors, with half the pedal in every run; OBD reports the pedal",
        habits=Habits(part_throttle=0.5),
        obd=ObdSpec(pedal_pct=(15, 80)),
    ),
    "tractor": Scenario(
        "A tractor, whose governor holds it below twice its idle speed",
        {"wheels": 4, "fuel": "diesel", "stage": "BS3", "made": "2014-02", "top_rpm": 1950},
        DieselSpec(idle_rpm=1000, top_rpm=1950, puff_per_m=1.1),
        mark="PB 10 FT 2264",
    ),
    "lamp-by-eye": replace(
        _CAR, description="The petrol car with neither a lamp wire nor OBD", mil_line=False
    ),
}
