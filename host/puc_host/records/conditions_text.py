"""How a test was taken, in words: where, by whose clock, on whose word. Takes the public JSON."""

from typing import Any

from puc_core import codes
from puc_host.common import marks
from puc_host.common.errors import printable

_READERS = {"line": "wire", "obd": "OBD", "operator": "the operator's eye"}
_RESETS = {"power_on": "power loss", "watchdog": "its watchdog", "software": "its own program"}
_VIN_SHOWN = 4


def circumstances(result: dict[str, Any], on_paper: bool = False) -> dict[str, str]:
    """A text for each circumstance that applies to this test, keyed by its title.

    `on_paper` leaves out who read the lamp, which has its own box there, and hides the VIN.
    """
    confirmed = result.get("confirmed_by_operator", ())
    found = {
        "Roadside check": _roadside(result),
        "Time": _time(result),
        "Lamp read by": "" if on_paper else lamp_readers(result),
        "On the operator's word": ", ".join(codes.CHECKS.get(code, code) for code in confirmed),
        "Checked between vehicles": _checked_ahead(result),
        "Engine speed": "by OBD" * (result.get("tachometer", {}).get("source") == "obd"),
        "OBD": _obd(result.get("obd", {}), on_paper),
        "Board reset by": _RESETS.get(cause := result.get("reset_cause", ""), cause),
    }
    return {title: printable(text) + "." for title, text in found.items() if text}


def lamp_readers(result: dict[str, Any]) -> str:
    return " and ".join(_READERS.get(name, name) for name in result.get("mil_read_by", ()))


def _checked_ahead(result: dict[str, Any]) -> str:
    checks = result.get("checked_ahead")
    if not checks:
        return ""
    return (
        f"analyser zeroed {checks['zero_age_s']:.0f} s before the probe was asked for; "
        f"HC in the hose {checks['residue_hc_ppm']} ppm"
    )


def _roadside(result: dict[str, Any]) -> str:
    if not result.get("roadside"):
        return ""
    known = marks.spell(result.get("mark", ""))[1]  # the board does not check a mark's shape
    return f"by {result.get('operator', 'nobody named')}" + (
        "" if known else "; the mark has no known shape"
    )


def _time(result: dict[str, Any]) -> str:
    said = {"board": "from the board's clock", "unset": "not recorded; the clock was unset"}
    parts = [said.get(result.get("time_source", ""), "")]
    if "last_test" in result:
        parts.append(f"its test before was dated {result['last_test'][:16].replace('T', ' ')}")
    return "; ".join(filter(None, parts))


def _obd(facts: dict[str, Any], on_paper: bool) -> str:
    parts = []
    if vin := facts.get("vin"):
        parts.append("VIN " + ("******" + vin[-_VIN_SHOWN:] if on_paper else vin))
    if "mil" in facts:
        parts.append("MIL on" if facts["mil"] else "MIL off")
    if facts.get("dtcs"):
        parts.append("fault codes " + ", ".join(facts["dtcs"]))
    elif "dtc_count" in facts:
        parts.append(f"{facts['dtc_count'] or 'no'} fault codes")
    if incomplete := facts.get("readiness", {}).get("incomplete"):
        parts.append("monitors not run: " + ", ".join(incomplete).replace("_", " "))
    if facts.get("km_with_mil"):
        parts.append(f"{facts['km_with_mil']} km with the MIL on")
    if "km_since_clearing" in facts:
        parts.append(f"{facts['km_since_clearing']} km since codes were cleared")
    return "; ".join(parts)
