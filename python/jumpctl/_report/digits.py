"""Costs as text, with no more digits than their errors allow."""

import math
from typing import Any

from .._costs import Estimate

# A double has no more digits than these to tell two numbers apart.
MOST_DIGITS = 16


def rounded(value: float, half_width: float) -> str:
    """Formats a value to the second digit of its 95% half-width."""
    if not 1e-9 < half_width < 1e6 or abs(value) >= 1e9:
        return f"{value:.6g}"
    return f"{value:.{max(0, 1 - math.floor(math.log10(half_width)))}f}"


def cost_text(estimate: Estimate) -> str:
    return rounded(estimate.cost, estimate.half_width)


def exact_text(cost: float, summary: dict[str, Any]) -> str:
    """The digits end at the first one that paths outside the solved states may change."""
    doubt = abs(summary["upper_bound"] - summary["value"])
    digits = min(math.ceil(math.log10(abs(cost) / doubt)) + 1, 7) if doubt and cost else 7
    return f"{cost:.{digits}g}"


def enclosure(low: float, high: float) -> str:
    """Rounds outward, to as many digits as it takes to tell the ends apart."""
    if not low < high:
        return f"{high:.7g}"
    leading = math.floor(math.log10(max(abs(low), abs(high))))
    digits = min(max(6, leading + 1 - math.floor(math.log10(high - low))), MOST_DIGITS)
    unit = 10.0 ** (leading + 1 - digits)
    ends = math.floor(low / unit) * unit, math.ceil(high / unit) * unit
    return " to ".join(f"{end:.{digits}g}" for end in ends)


def interval(estimate: Estimate) -> str:
    """The 95% interval, or nothing if it has no width."""
    if not (half_width := estimate.half_width):
        return ""
    ends = estimate.cost - half_width, estimate.cost + half_width
    low, high = (rounded(end, half_width) for end in ends)
    return enclosure(*ends) if low == high else f"{low} to {high}"
