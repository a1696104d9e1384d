"""The kinds of flag. A kind, once shipped, keeps its meaning."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from puc_host.common.errors import printable
from puc_host.department.flags.thresholds import MOST_EVIDENCE

# The weight ranks stations: high where a record was tampered with, low where chance plays a part.
_KINDS = {
    "pass_without_values": (10, "Pass with no values"),
    "pass_over_limit": (10, "Pass over the limit"),
    "altered_record": (8, "Altered record"),
    "fork": (8, "Forked chain of records"),
    "same_vin": (7, "One VIN under several marks"),
    "records_missing": (6, "Records missing"),
    "same_trace": (6, "One exhaust under several marks"),
    "constant_rpm": (6, "Constant engine speed"),
    "seconds_apart": (5, "Tests seconds apart"),
    "rpm_disagrees": (5, "Tachometer against OBD"),
    "laxer_class": (5, "Laxer class on the retest"),
    "throttle_below_history": (5, "Top speed under the last test's"),
    "throttle_eased": (4, "Top speed under the flushing runs'"),
    "probe_half_in": (4, "Probe half in"),
    "quick_pass": (4, "Fail, then a pass within minutes"),
    "fails_nobody": (4, "Fails nobody"),
    "probe_out": (3, "Probe out"),
    "band_edge": (3, "Engine speed on the band's edge"),
    "codes_cleared": (3, "Fault codes just cleared"),
    "calibration_overdue": (2, "Calibration overdue"),
    "calibration_undated": (2, "No calibration date"),
}
KINDS = {kind: title for kind, (_, title) in _KINDS.items()}


@dataclass(frozen=True)
class Flag:
    kind: str
    weight: int
    text: str
    evidence: list[dict[str, str]]


def flag(kind: str, text: str, evidence: Iterable[tuple[str, str]]) -> Flag:
    """Makes a flag. Each piece of evidence is a record's id, or "", and a few words."""
    listed = [
        {"text": printable(words)[:300]} | ({"id": record_id} if record_id else {})
        for record_id, words in islice(evidence, MOST_EVIDENCE)
    ]
    return Flag(kind, _KINDS[kind][0], text, listed)
