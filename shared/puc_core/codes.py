"""Stable codes and their plain-language text. A code, once shipped, keeps its meaning."""

from puc_core.outcomes import ABORTED, ERROR, FAIL, INVALID, PASS, REFUSED, outcome_of
from puc_core.prompts import INSTRUCTIONS, WAITING

__all__ = ["ABORTED", "ERROR", "FAIL", "INSTRUCTIONS", "INVALID", "PASS", "REFUSED", "WAITING"]

OUTCOMES = {
    PASS: "Every value is within its limit.",
    FAIL: "A value is outside its limit.",
    REFUSED: "The test may not be carried out.",
    INVALID: "The conditions of the test were not met. There is no verdict.",
    ABORTED: "The test was stopped. There is no verdict.",
    ERROR: "The equipment failed. This says nothing about the vehicle.",
}

# A reason decides the outcome.
_REASONS = {
    "idle_co_over_limit": "CO at idle is over the limit.",
    "idle_hc_over_limit": "HC at idle is over the limit.",
    "high_idle_co_over_limit": "CO at high idle is over the limit.",
    "lambda_over_limit": "Lambda is too high: the mixture is lean, or the exhaust leaks.",
    "lambda_under_limit": "Lambda is too low: the mixture is rich.",
    "smoke_over_limit": "Smoke is over the limit.",
    "leak_found": "The analyser leaks. Check cap, probe, hose and filter, and test again.",
    "out_of_tolerance": "The instrument misreads. Check the label; else have it calibrated.",
    "mil_on": "The engine warning lamp (MIL) is on. Come back after repair.",
    "mil_not_working": "The engine warning lamp (MIL) did not light at key-on.",
    "instrument_warming_up": "The instrument has not warmed up.",
    "leak_test_failed": "The analyser failed its last leak test.",
    "leak_test_overdue": "The analyser has not passed a leak test in the last day.",
    "calibration_overdue": "The instrument's calibration is overdue.",
    "span_check_failed": "The instrument failed its last check against gas or a filter.",
    "hc_residue": "HC remains in the probe or hose. Clean them and change the filter.",
    "bulb_check_not_done": "The engine was not stopped for the lamp check.",
    "engine_not_running": (
        "The engine was not running, or its speed could not be read. A hybrid needs its service "
        "mode."
    ),
    "engine_cold": "The engine is not warm.",
    "probe_not_in_air": "The probe was not in clean air when it had to be.",
    "probe_not_confirmed": "Nobody answered the prompt.",
    "no_exhaust": "The probe drew air, not exhaust.",
    "rpm_out_of_band": "The engine speed did not stay in its band.",
    "not_settled": "The gas did not settle.",
    "data_gaps": "Gaps in the data left no stretch long enough to judge.",
    "idle_missing": "The log has no stretch at idle speed.",
    "high_idle_missing": "The log has no stretch at high idle, which this class needs.",
    "raised_speed_missing": "The engine was not held at a raised speed first.",
    "too_few_runs": "There were too few valid free accelerations.",
    "runs_disagree": "The free accelerations did not agree with each other.",
    "outlets_disagree": "Smoke differs too much between the outlets.",
    "mil_not_read": "Nobody answered for the warning lamp, or OBD had it on and then fell silent.",
    "obd_too_slow": "OBD gives this vehicle's speed too slowly. Use the clamp.",
    "test_too_long": "The test went on for longer than a record can hold.",
    "sample_too_thin": "The sample held too much air. Push the probe in, or fit an extension.",
    "idle_too_fast": "The engine idled too fast. Enter the maker's idle speed, and test again.",
    "engine_stops": (
        "The engine stopped, or its speed was lost. Switch off any start-stop system, and put a "
        "hybrid in service mode."
    ),
    "smoke_impossible": "No opacimeter gives smoke readings like these.",
    "opacity_disagrees": "The log's opacity contradicts its light absorption (k).",
    "pedal_not_floored": "OBD shows that the pedal was not pressed quickly to the floor.",
    "top_speed_needed": (
        "The engine stayed under twice its idle speed. If it is governed so low, enter the "
        "maker's top speed."
    ),
    "operator_abort": "The operator stopped the test.",
    "power_lost": "The board lost power or was reset during the test.",
    "instrument_silent": "The instrument does not answer. Check its cable and power.",
    "instrument_refused": "The instrument refused a command.",
    "instrument_restarted": "The instrument restarted or zeroed itself during the test.",
    "instrument_frozen": "The analyser's readings stopped changing.",
    "oxygen_cell_worn": "The analyser's oxygen cell is worn out, so lambda cannot be measured.",
    "zero_failed": "The instrument could not set its zero.",
    "below_zero": "The analyser reads far below zero. Zero it in clean air.",
    "low_flow": "Too little gas reaches the analyser. Check probe, hose and filter.",
    "firmware_fault": "The controller's program failed.",
}
REASONS = {reason: (outcome_of(reason), text) for reason, text in _REASONS.items()}
del _REASONS

# A finding is worth a look, and never changes the outcome.
FINDINGS = {
    "stage_implausible": "The emission stage does not fit the month of manufacture.",
    "laxer_class": "The class entered has laxer limits than at this vehicle's last test.",
    "mark_unusual": "The registration mark has no known shape.",
    "corrected_co_over_limit": "CO would be over the limit if corrected for dilution.",
    "corrected_hc_over_limit": "HC would be over the limit if corrected for dilution.",
    "sample_diluted": "The sample held air. Without it, CO or HC might be over the limit.",
    "thin_sample": "The sample held much air. CO and HC pass even when corrected for it.",
    "lambda_disagrees": "The analyser's lambda differs from the one its gases give.",
    "declared_lambda_used": "Lambda passes only within the band declared for this vehicle.",
    "readings_unsteady": "The readings never steadied, but stayed on one side of the limit.",
    "readings_frozen": "The readings did not change at all, which real gas does not do.",
    "readings_disagree": "Another stretch of this test gave the opposite verdict.",
    "idle_raised": "The engine idled much slower at another point of the test.",
    "idle_unusually_fast": "The idle was fast for this class. A slower one might have failed.",
    "slow_pedal": "The runs were slow, though within the rules. A gentle foot makes less smoke.",
    "mil_lit": "The engine warning lamp (MIL) was lit while the engine ran.",
    "codes_cleared": "OBD shows that the fault codes were cleared a short while ago.",
    "rpm_disagrees": "The engine speed by OBD was not the tachometer's.",
    "clock_went_back": "The clock showed an earlier time than at this board's last test.",
    "oil_cold": "The oil was not warm. A failed vehicle may be tested again when it is.",
    "long_rest": "The pause before a run was longer than the rules allow.",
    "top_speed_varied": "Some runs were much faster than the ones that were judged.",
    "top_speed_short": "The runs fell short of the top speed. Full throttle might have failed.",
    "top_speed_fell": "The top speed was well below the one at this vehicle's earlier test.",
    "top_speed_unusually_low": "The top speed was low for a diesel. Was the pedal on the floor?",
    "part_pedal": "OBD shows that the pedal may not have been pressed to the floor.",
    "no_smoke_seen": "The opacimeter saw no smoke at all. Was the probe in the exhaust?",
    "smoke_fell_sharply": "Smoke fell from over the limit to under half of that at once.",
}

CHECKS = {
    "mil": "engine warning lamp",
    "mil_bulb": "lamp at key-on",
    "warm_up": "instrument warm-up",
    "zero": "zero",
    "leak_test": "leak test",
    "hc_residue": "HC residue",
    "low_flow": "gas flow",
    "oil_temperature": "oil temperature",
    "probe_depth": "probe depth",
    "calibration": "calibration",
    "pump": "pump running",
    "peak": "smoke between readings",
    "checksum": "checksum of the readings",
}
