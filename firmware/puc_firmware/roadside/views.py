"""What the display shows of a job, of its result, and of the box itself."""

from puc_core import codes
from puc_firmware.roadside.screen import BAR, BLANK, INVERSE, PLAIN, ROWS, legible, spread, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from puc_firmware.jobs import Job
    from puc_firmware.roadside.screen import Rows
    from puc_firmware.tester import Tester

_INDIA_S = 19_800
_PROMPT_ROWS = 5
# The label, the value's name, and how many of its three decimals are shown.
_VALUES = (
    ("CO", "idle_co_mpct", 2),
    ("HC", "idle_hc_ppm", 0),
    ("CO hi", "high_idle_co_mpct", 2),
    ("Smoke", "smoke_k_per_km", 2),
    ("Lambda", "lambda_milli", 3),
)
_STATES = {"ready": "ready", "warming_up": "warming", "silent": "silent"}


def prompt(instruction: str, waiting: str) -> "Rows":
    rows = wrap(codes.INSTRUCTIONS[instruction].replace(", then confirm", ""))
    why = wrap("(" + codes.WAITING[waiting] + ")") if waiting else []
    rows += [BLANK] * (len(rows) + len(why) < _PROMPT_ROWS) + why
    return (rows + [BLANK] * _PROMPT_ROWS)[:_PROMPT_ROWS]


def job_rows(job: "Job", title: str, prompt_rows: "Rows") -> "Rows":
    """No gas or smoke readings: they would only help someone to steer the test."""
    procedure = job.procedure
    step, band = procedure.step, procedure.step.band_rpm
    speed = spread(str(job.latest.rpm), f"{band[0]}-{band[1]}") if band else f"{job.latest.rpm} rpm"
    last = (BAR, str(step.progress_pct))
    if step.needs_confirm:
        last = (INVERSE, "OK: yes   Up: no" if step.is_question else "OK when done")
    heading = spread(title, f"{procedure.index + 1}/{len(procedure.steps)}")
    return [(INVERSE, heading)] + prompt_rows + [(PLAIN, speed), last]


def result_lines(result: "dict[str, Any]") -> "Rows":
    values, limits = result["values"], result["limits"]
    rows = []
    for label, name, decimals in _VALUES:
        if name in values:
            limit = "/" + _decimal(limits[name], decimals) if name in limits else ""
            rows.append((PLAIN, spread(label, _decimal(values[name], decimals) + limit)))
    for reason in result["reasons"]:
        rows += wrap(codes.REASONS[reason][1])
    for finding in result.get("findings", ()):
        rows += wrap("Note: " + codes.FINDINGS[finding])
    if result.get("limits_status") == "unconfirmed" and values:
        rows += wrap("These limits are unconfirmed.")
    return rows


def home_title(tester: "Tester") -> str:
    time_s, battery_mv = tester.board.time_s(), tester.board.health().get("battery_mv")
    if time_s is None or tester.clock.is_behind(time_s):
        return "Clock unset!" if time_s is None else "Clock went back!"
    minutes = (time_s + _INDIA_S) // 60 % 1440
    battery = _decimal(battery_mv, 1) + "V" if battery_mv else ""
    return spread(f"PUC {minutes // 60:02d}:{minutes % 60:02d}", battery)


def status_lines(tester: "Tester") -> "Rows":
    inputs, journal, oil_decic = tester.inputs, tester.recorder.journal, tester.board.oil_decic()
    lines = [
        (inputs.analyser.model.upper(), _STATES[inputs.analyser.state()]),
        (inputs.opacimeter.model.upper(), _STATES[inputs.opacimeter.state()]),
        ("Pulses", str(inputs.pulses)),
        ("Lamp wire", "lit" if inputs.mil.lit(tester.now_ms) else "dark"),
        ("Oil probe", f"{oil_decic // 10} C" if oil_decic else "none"),
        ("To hand in", str(journal.last - journal.released)),
        ("Id", legible(tester.board.id)[-13:]),
    ]
    return [(PLAIN, spread(*line)) for line in lines][: ROWS - 1]


def _decimal(milli: int, decimals: int) -> str:
    if not decimals:
        return str(milli)
    return f"{milli // 1000}." + f"{milli % 1000:03d}"[:decimals]
