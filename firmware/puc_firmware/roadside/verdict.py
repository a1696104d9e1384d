"""The screen that a job ends on."""

from puc_core import codes
from puc_firmware.roadside.dialogs import read
from puc_firmware.roadside.screen import BIG_BOTTOM, BIG_TOP, PLAIN, decimal, spread, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from puc_firmware.roadside.dialogs import Dialog

# The label, the value's name, and how many of its three decimals are shown.
_VALUES = (
    ("CO %", "idle_co_mpct", 2),
    ("HC ppm", "idle_hc_ppm", 0),
    ("CO hi%", "high_idle_co_mpct", 2),
    ("Smoke", "smoke_k_per_km", 2),
    ("Lambda", "lambda_milli", 3),
)


def show(title: str, result: "dict[str, Any]", record_id: str) -> "Dialog[None]":
    values, limits = result["values"], result["limits"]
    rows = [(PLAIN, title)]
    for reason in result["reasons"]:  # first, so that a fail's cause needs no scrolling
        rows += wrap(codes.REASONS[reason][1])
    rows += [(PLAIN, spread("", "measured/limit"))] * bool(values and record_id)
    for label, name, decimals in _VALUES:
        if name in values:
            limit = "/" + decimal(limits[name], decimals) if name in limits else ""
            rows.append((PLAIN, spread(label, decimal(values[name], decimals) + limit)))
    if "lambda_milli" in values:
        band = [decimal(limits[f"lambda_{end}_milli"], 3) for end in ("min", "max")]
        rows.append((PLAIN, spread("", "/" + "-".join(band))))
    for finding in result.get("findings", ()):
        rows += wrap("Note: " + codes.FINDINGS[finding])
    if result.get("limits_status") == "unconfirmed" and values:
        rows += wrap("These limits are unconfirmed.")
    if record_id:
        rows.append((PLAIN, "Record " + record_id.split("-")[-2]))
    word = result["outcome"].upper()
    return read([(BIG_TOP, word), (BIG_BOTTOM, word)], rows)
