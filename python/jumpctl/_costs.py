"""The costs in a summary, with their errors and bounds. An older result has no bias or bounds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

NORMAL_QUANTILE = 1.96  # The half-width of a 95% interval, in standard errors.
# The program calls a cost exact when its upper bound is within this share of it.
GAP_TOLERANCE = 2e-3
# Sums of equal costs over different steps differ by this share.
SUMMATION_ERROR = 1e-14


@dataclass(frozen=True)
class Estimate:
    cost: float
    stderr: float = 0
    bias: float = 0

    @staticmethod
    def of(entry: Mapping[str, Any]) -> "Estimate":
        return Estimate(entry["cost"], entry["stderr"] or 0, entry.get("bias") or 0)

    @property
    def half_width(self) -> float:
        """That of the 95% interval, with the bias. It is 0 if all paths cost the same."""
        if not self.stderr > SUMMATION_ERROR * abs(self.cost):
            return 0
        return NORMAL_QUANTILE * self.stderr + self.bias

    def differs_from(self, other: "Estimate") -> bool:
        noise = NORMAL_QUANTILE * math.hypot(self.stderr, other.stderr)
        rounding = SUMMATION_ERROR * abs(self.cost)
        return abs(self.cost - other.cost) > noise + self.bias + other.bias + rounding


def exact_cost(summary: Mapping[str, Any]) -> float | None:
    """The policy's cost, if the exact method has bounded it closely."""
    value, upper = summary["value"], summary.get("upper_bound")
    if upper is None or abs(upper - value) > GAP_TOLERANCE * abs(value):
        return None
    return float(min(value, upper))
