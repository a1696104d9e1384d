"""What usually lies behind a failing pattern of gases. Workshop lore, not regulation."""

from typing import Any

_LEAN = (
    "Lean, with oxygen to spare: a hole in the exhaust, an air leak in the intake, a dirty "
    "air-flow sensor or low fuel pressure."
)
_RICH = (
    "Too much fuel: a clogged air filter, a carburettor or gas kit set rich, a leaking injector, "
    "or a failed oxygen or temperature sensor."
)
_CATALYST = (
    "CO with a sound mixture: the catalyst is worn, or not hot. Drive for ten minutes and test "
    "again; then check catalyst and oxygen sensor."
)
_MISFIRE = (
    "Unburnt fuel without high CO: a misfire from plugs, leads or coil, a mixture too lean, "
    "low compression, or oil being burnt."
)
_SMOKE = (
    "Too much fuel for the air: a clogged air filter, worn injectors, a pump set too high, a "
    "stuck EGR valve, a boost leak, or a missing particulate filter."
)
_RICH_CO_PCT = 1.0  # more than a dead catalyst lets through at lambda 1


def usual_causes(result: dict[str, Any]) -> list[str]:
    reasons, values = result["reasons"], result["values"]
    co_over = [name for name in ("idle_co", "high_idle_co") if f"{name}_over_limit" in reasons]
    rich = "lambda_under_limit" in reasons or any(
        values[f"{name}_pct"] > _RICH_CO_PCT for name in co_over
    )
    causes = {
        _SMOKE: "smoke_over_limit" in reasons,
        _RICH: rich,
        _CATALYST: co_over and not rich,
        _MISFIRE: "idle_hc_over_limit" in reasons and not co_over,
        _LEAN: "lambda_over_limit" in reasons,
    }
    return [text for text in causes if causes[text]]
