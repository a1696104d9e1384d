"""Exact sums over a stretch of gas samples, so that a mean is rounded once."""

from puc_core.events import Sample
from puc_core.formulas import lambda_ratio, undiluted_ratio
from puc_core.plan import Plan


class Totals:
    """The sums of some gas samples. Each mean is returned as a (numerator, denominator) pair."""

    def __init__(self) -> None:
        self.count = 0
        self.co_mpct = self.hc_ppm = self.co2_mpct = self.o2_mpct = self.rpm = 0
        self.lambda_milli = self.lambda_count = 0
        self.oil_decic = self.oil_count = 0
        self.min_rpm = 1 << 20
        self.max_rpm = 0

    def add(self, sample: Sample) -> None:
        self.count += 1
        self.co_mpct += sample.co_mpct
        self.hc_ppm += sample.hc_ppm
        self.co2_mpct += sample.co2_mpct
        self.o2_mpct += sample.o2_mpct
        self.rpm += sample.rpm
        self.min_rpm = min(self.min_rpm, sample.rpm)
        self.max_rpm = max(self.max_rpm, sample.rpm)
        if sample.lambda_milli > 0:
            self.lambda_milli += sample.lambda_milli
            self.lambda_count += 1
        if sample.oil_decic:
            self.oil_decic += sample.oil_decic
            self.oil_count += 1

    @staticmethod
    def join(parts: "list[Totals]") -> "Totals":
        whole = Totals()
        for name in _SUMS:
            setattr(whole, name, sum(getattr(part, name) for part in parts))
        whole.min_rpm = min(part.min_rpm for part in parts)
        whole.max_rpm = max(part.max_rpm for part in parts)
        return whole

    def co(self, plan: Plan, corrected: bool) -> tuple[int, int]:
        return self._mean(self.co_mpct, plan, corrected)

    def hc(self, plan: Plan, corrected: bool = False) -> tuple[int, int]:
        """HC as it is judged: after the CNG or LPG factor."""
        top, bottom = self._mean(self.hc_ppm, plan, corrected)
        return top * plan["hc_factor_pct"], bottom * 100

    def own_lambda(self, plan: Plan) -> tuple[int, int]:
        return lambda_ratio(
            self.co_mpct, self.co2_mpct, self.hc_ppm, self.o2_mpct, plan["hcv_e4"], plan["ocv_e4"]
        )

    def judged_lambda(self, plan: Plan) -> tuple[int, int]:
        """The lambda to judge: the approved analyser's own if it gives one, and otherwise ours."""
        if self.lambda_count:
            return self.lambda_milli, self.lambda_count
        return self.own_lambda(plan)

    def _mean(self, total: int, plan: Plan, corrected: bool) -> tuple[int, int]:
        total = max(total, 0)  # benches read slightly below zero
        if not corrected:
            return total, self.count
        carbon_mpct = self.co_mpct + self.co2_mpct
        return undiluted_ratio(total, self.count, carbon_mpct, plan["undiluted_mpct"])


_SUMS = (
    "count",
    "co_mpct",
    "hc_ppm",
    "co2_mpct",
    "o2_mpct",
    "rpm",
    "lambda_milli",
    "lambda_count",
    "oil_decic",
    "oil_count",
)
