"""The six outcomes, and the one that each reason leads to. `codes.py` has the words for them."""

PASS = "pass"
FAIL = "fail"
REFUSED = "refused"
INVALID = "invalid"
ABORTED = "aborted"
ERROR = "error"
ALL = (PASS, FAIL, REFUSED, INVALID, ABORTED, ERROR)

# Each outcome's reasons are one string, which takes half the heap that separate strings would.
_REASONS = {
    FAIL: (
        "idle_co_over_limit idle_hc_over_limit high_idle_co_over_limit lambda_over_limit "
        "lambda_under_limit smoke_over_limit leak_found out_of_tolerance "
    ),
    REFUSED: (
        "mil_on mil_not_working instrument_warming_up leak_test_failed leak_test_overdue "
        "calibration_overdue span_check_failed hc_residue "
    ),
    INVALID: (
        "bulb_check_not_done engine_not_running engine_cold probe_not_in_air "
        "probe_not_confirmed no_exhaust rpm_out_of_band not_settled data_gaps idle_missing "
        "high_idle_missing raised_speed_missing too_few_runs runs_disagree outlets_disagree "
        "obd_too_slow mil_not_read test_too_long sample_too_thin idle_too_fast engine_stops "
        "smoke_impossible opacity_disagrees pedal_not_floored top_speed_needed "
    ),
    ABORTED: ("operator_abort power_lost "),
    ERROR: (
        "instrument_silent instrument_refused instrument_restarted instrument_frozen "
        "zero_failed below_zero low_flow firmware_fault oxygen_cell_worn "
    ),
}


def outcome_of(reason: str) -> str:
    for outcome, reasons in _REASONS.items():
        if reason in reasons.split():
            return outcome
    raise KeyError(reason)
