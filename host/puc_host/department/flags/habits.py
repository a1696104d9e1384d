"""Patterns that one test can show, and that are flagged when a station shows them too often.

Each pattern is a function of one test. It returns the evidence in words if the test shows the
pattern, "" if it does not, and None if the test could not have shown it and so is not counted.
"""

import re
from collections.abc import Callable, Iterator
from difflib import SequenceMatcher

from puc_core.codes import FAIL, PASS
from puc_host.department.flags import thresholds as limit
from puc_host.department.flags.chance import at_least
from puc_host.department.flags.facts import Facts
from puc_host.department.flags.kinds import Flag, flag
from puc_host.department.flags.window import Seen

_OVER_IF_UNDILUTED = {
    "corrected_co_over_limit",
    "corrected_hc_over_limit",
    "idle_co_over_limit",
    "idle_hc_over_limit",
}
_FILTERED_STAGE = "BS6"  # a sound one shows no smoke
_FLAGGED_AS = {"filter_claimed": "probe_out"}  # the same cheat, with another honest share
_VIN = re.compile(r"[A-HJ-NPR-Z0-9]{17}")
_FEWEST_VIN_LETTERS = 4  # an ECU that was never given one answers with a filler


def habits(tests: list[Seen]) -> Iterator[Flag]:
    raised = set()
    for name, (pattern, sentence) in _PATTERNS.items():
        if (kind := _FLAGGED_AS.get(name, name)) in raised:
            continue
        shown = [(test, words) for test in tests if (words := pattern(test)) is not None]
        cases = [(test.facts.id, f"{test.facts.mark}: {words}") for test, words in shown if words]
        often = len(cases) >= limit.FEWEST_CASES
        if often and at_least(len(cases), len(shown), limit.HONEST_SHARES[name]) < limit.CHANCE:
            raised.add(kind)
            yield flag(kind, sentence.format(f"{len(cases)} of {len(shown)}"), cases)


def unlike(mark_key: str, other: str) -> bool:
    """Whether two marks differ by more than a slip of the finger."""
    blocks = SequenceMatcher(None, mark_key, other, autojunk=False).get_matching_blocks()
    shared = sum(block.size for block in blocks)
    return max(len(mark_key), len(other)) - shared > limit.TYPO_LETTERS


def _probe_out(test: Seen) -> str | None:
    if "no_exhaust" in test.facts.codes:
        return "the probe drew air"
    if test.facts.stage == _FILTERED_STAGE or test.facts.has_filter:
        return ""
    return "passed with no smoke at all" * ("no_smoke_seen" in test.facts.codes)


def _filter_claimed(test: Seen) -> str | None:
    """An older diesel that showed no smoke, and was declared to have a particulate filter.

    Declaring a filter is what lets a test with no smoke reach a verdict.
    """
    facts = test.facts
    if not (facts.smoke and test.has_verdict) or facts.stage == _FILTERED_STAGE:
        return None
    clean = facts.has_filter and "no_smoke_seen" in facts.codes
    return f"{facts.group}, declared with a filter, showed no smoke" * clean


def _probe_half_in(test: Seen) -> str | None:
    facts = test.facts
    if "sample_too_thin" in facts.codes:
        return "the sample stayed too thin to judge"
    if "idle_co2_mpct" not in facts.values:
        return None
    carbon_mpct = facts.values["idle_co_mpct"] + facts.values["idle_co2_mpct"]
    diluted = carbon_mpct < limit.DILUTED_CARBON_MPCT and facts.idle_o2_mpct > limit.DILUTED_O2_MPCT
    if not diluted or _OVER_IF_UNDILUTED.isdisjoint(facts.codes):
        return ""
    return f"CO + CO2 {carbon_mpct / 1000:.1f} %, O2 {facts.idle_o2_mpct / 1000:.1f} %"


def _seconds_apart(test: Seen) -> str | None:
    before = test.before
    if not (before and before.time_s and test.time_s and before.has_verdict and test.has_verdict):
        return None
    gap_s = test.time_s - before.end_s
    close = before.time_s <= test.time_s and gap_s < limit.SHORTEST_CHANGE_S
    if not (close and unlike(test.mark_key, before.mark_key)):
        return ""
    return f"began {abs(gap_s)} s {'before' if gap_s < 0 else 'after'} {before.facts.mark} ended"


def _same_vin(test: Seen) -> str | None:
    vin, other = test.vin or "", test.other_mark
    if not (test.has_verdict and _VIN.fullmatch(vin) and len(set(vin)) >= _FEWEST_VIN_LETTERS):
        return None
    if not (other and unlike(test.mark_key, other.mark_key)):
        return ""
    return f"VIN {vin} was {other.facts.mark} in {_where(other, test)}"


def _constant_rpm(test: Seen) -> str | None:
    moved_rpm = test.facts.rpm_range
    if moved_rpm is None:
        return None
    return f"the speed moved by {moved_rpm} rpm" if moved_rpm <= limit.CONSTANT_RPM else ""


def _band_edge(test: Seen) -> str | None:
    facts = test.facts
    if facts.idle_room_rpm is None:
        return None
    if facts.idle_room_rpm <= limit.IDLE_EDGE_RPM:
        return f"idle at {facts.values['idle_rpm']} rpm, {facts.idle_room_rpm} from the edge"
    room_rpm = facts.high_idle_room_rpm
    if room_rpm is not None and room_rpm <= limit.HIGH_IDLE_EDGE_RPM:
        return f"high idle at {facts.values['high_idle_rpm']} rpm, {room_rpm} from the edge"
    return ""


def _rpm_disagrees(test: Seen) -> str | None:
    if not (test.facts.obd and test.has_verdict):
        return None
    return "OBD gave another engine speed" * ("rpm_disagrees" in test.facts.codes)


def _throttle_eased(test: Seen) -> str | None:
    facts = test.facts
    if not facts.fastest_rpm:
        return None
    if facts.low_runs >= limit.EASED_RUNS:
        return f"{facts.low_runs} runs fell far short of {facts.fastest_rpm} rpm"
    if "top_speed_varied" in facts.codes and "top_rpm" in facts.values:
        return f"judged at {facts.values['top_rpm']} rpm, but reached {facts.fastest_rpm}"
    return ""


def _throttle_below_history(test: Seen) -> str | None:
    top_rpm, last = test.facts.values.get("top_rpm"), test.last_test
    if top_rpm is None:
        return None
    last_rpm = last.facts.values.get("top_rpm", 0) if last else 0
    if not last or 100 * top_rpm >= (100 - limit.BELOW_HISTORY_PCT) * last_rpm:
        return ""
    return f"top speed {top_rpm} rpm, against {last_rpm} in {_where(last, test)}"


def _quick_pass(test: Seen) -> str | None:
    last = test.last_test
    if test.outcome != PASS or not test.time_s:
        return None
    if not (last and last.outcome == FAIL and test.time_s - last.end_s <= limit.QUICK_PASS_S):
        return ""
    if last.facts.limits != test.facts.limits:
        return ""  # a matter of its class
    return f"passed {test.time_s - last.end_s} s after failing in {_where(last, test)}"


def _laxer_class(test: Seen) -> str | None:
    last = test.last_test
    if not test.has_verdict:
        return None
    if not (last and _is_laxer(test.facts, last.facts)):
        return ""
    if last.outcome == PASS and not _would_fail(test.facts, last.facts):
        return ""  # nothing was gained by it
    if last.facts.group == test.facts.group:
        return f"entered with laxer limits than in {_where(last, test)}"
    return f"entered as {test.facts.group}, but as {last.facts.group} in {_where(last, test)}"


def _codes_cleared(test: Seen) -> str | None:
    if not (test.facts.obd and test.has_verdict):
        return None
    return "its codes had just been cleared" * ("codes_cleared" in test.facts.codes)


def _is_laxer(now: Facts, before: Facts) -> bool:
    """Whether any limit has moved outwards or is gone."""
    return any(
        name not in now.limits or (now.limits[name] - old) * _outwards(name) > 0
        for name, old in before.limits.items()
    )


def _outwards(name: str) -> int:
    return -1 if name in ("lambda_min_milli", "mil_bars", "hc_factor_pct") else 1


def _would_fail(now: Facts, before: Facts) -> bool:
    limits = before.limits
    air_milli = now.values.get("lambda_milli")
    if air_milli and "lambda_min_milli" in limits:
        inside = limits["lambda_min_milli"] <= air_milli <= limits["lambda_max_milli"]
        if not inside:
            return True
    return any(value > limits.get(name, value) for name, value in now.values.items())


def _where(other: Seen, test: Seen) -> str:
    return other.facts.id + f" at {other.station}" * (other.station != test.station)


_PATTERNS: dict[str, tuple[Callable[[Seen], str | None], str]] = {
    "probe_out": (_probe_out, "The probe drew no exhaust in {} tests."),
    "filter_claimed": (
        _filter_claimed,
        "{} diesels older than BS VI were declared with a filter and showed no smoke.",
    ),
    "probe_half_in": (_probe_half_in, "Air thinned the gas of a dirty vehicle in {} gas tests."),
    "seconds_apart": (_seconds_apart, "{} tests began within seconds of another vehicle's."),
    "same_vin": (_same_vin, "{} tests with a VIN had one that was seen under another mark."),
    "constant_rpm": (_constant_rpm, "The speed was steadier than an engine's in {} tests."),
    "band_edge": (_band_edge, "The speed was held on the edge of its band in {} gas tests."),
    "rpm_disagrees": (_rpm_disagrees, "The tachometer and OBD disagreed in {} tests with OBD."),
    "throttle_eased": (_throttle_eased, "The pedal was eased between runs in {} smoke tests."),
    "throttle_below_history": (
        _throttle_below_history,
        "{} smoke tests were far slower than the vehicle's last.",
    ),
    "quick_pass": (_quick_pass, "{} passes came within minutes of a fail."),
    "laxer_class": (_laxer_class, "{} tests were retests in a laxer class."),
    "codes_cleared": (_codes_cleared, "Fault codes had just been cleared in {} tests with OBD."),
}
