"""The long studies of each method's accuracy. The tests have a small version of each.

Usage: accuracy.py [PART ...]. It runs every part unless some are named, and exits 1 on a miss.

Unless a part names another source, its expected costs solve the backward Kolmogorov equation, by
programs independent of jumpctl (uniformization, and SciPy's expm_multiply). The paper is that of
Zhang, Hartmann and von Kleist.
"""

import math
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from models import ROOT
from program import jumpctl, print_header, print_row

EXAMPLES = ROOT / "examples"
PREDATOR_PREY = EXAMPLES / "predator-prey.toml"
DISCOUNTED = EXAMPLES / "birth-death-discounted.toml"
SIGMAS = 4

# By the control set and N, on the counts 1 to 8 N, or 1 to 5 N for N = 500.
BIRTH_DEATH_OPTIMA = {
    ("a1", 40): 0.515041,
    ("a1", 100): 0.397505,
    ("a1", 500): 0.331233,
    ("a2", 40): 0.506270,
    ("a2", 100): 0.355603,
    ("a2", 500): 0.265342,
}
# On the counts 1 to 600.
DISCOUNTED_OPTIMUM = 0.677437
# By N, on the counts 1 to 450 and 1 to 600.
PREDATOR_PREY_OPTIMA = {50: 10.532, 100: 9.797}


@dataclass(frozen=True)
class Check:
    """A measured value, and the closed interval in which it must lie."""

    label: str
    value: float
    low: float = -math.inf
    high: float = math.inf


def near(label: str, value: float, expected: float, tolerance: float) -> Check:
    return Check(label, value, expected - tolerance, expected + tolerance)


def holds(label: str, condition: bool) -> Check:
    return Check(label, int(condition), 1, 1)


def near_optimum(label: str, summary: Any, optimum: float, share: float) -> Check:
    """A simulated cost may exceed the optimum by a share of it, and undercut it only by noise."""
    low = optimum - SIGMAS * summary["stderr"]
    return Check(label, summary["cost"], low, optimum + share * abs(optimum))


def solve(
    result: Path,
    problem: Path,
    method: str,
    *settings: str,
    trajectories: int = 20_000,
    simulator: str = "auto",
) -> Any:
    options = [word for setting in settings for word in ("--set", setting)]
    options += ["--method", method, "--simulator", simulator, "--trajectories", str(trajectories)]
    return jumpctl("solve", problem, "-o", result, "--force", *options, ranks=2)[0]


def birth_death(control_set: str) -> Path:
    return EXAMPLES / f"birth-death-{control_set}.toml"


def predator_prey_box(density: float) -> str:
    return f"exact.box={{prey=[0,{density}],predator=[0,{density}]}}"


def fitted(result: Path) -> Iterator[Check]:
    """By default, both fits are within 1% of the exact method on nine kinds of problem."""
    small = [*sorted(ROOT.glob("tests/problems/*.toml")), ROOT / "benchmarks/problems/queues.toml"]
    for problem in [*small, EXAMPLES / "epidemic.toml", DISCOUNTED]:
        optimum = solve(result, problem, "exact", trajectories=0)["value"]
        for method in ("fitted", "neural"):
            summary = solve(result, problem, method, trajectories=50_000)
            label = f"{problem.stem}, {method}"
            yield near_optimum(label, summary, optimum, 0.01)
            yield Check(f"{label}, open loop", summary["open_loop"]["cost"], summary["cost"])


def predator_prey(result: Path) -> Iterator[Check]:
    """The default method comes within 0.2% of the optimum."""
    for size, optimum in PREDATOR_PREY_OPTIMA.items():
        summary = solve(result, PREDATOR_PREY, "auto", f"N={size}")
        yield holds(f"N={size}, auto chose fitted", summary["method"] == "fitted")
        by_ssa, _ = jumpctl(
            "evaluate", result, "--trajectories", 500_000, "--simulator", "ssa", ranks=2
        )
        yield near_optimum(f"N={size}, cost", by_ssa, optimum, 0.002)


def toggle_switch(result: Path) -> Iterator[Check]:
    """The optimum is unknown, so the policy must beat the open loop and a threshold rule."""
    # "aTc while LacI < 750, and IPTG while TetR < 350" costs this +- 0.7, by an independent SSA.
    rule = 196.4
    summary = solve(result, EXAMPLES / "toggle-switch.toml", "auto", trajectories=5000)
    to_beat = min(rule, summary["open_loop"]["cost"])
    yield Check("cost", summary["cost"], high=to_beat - SIGMAS * summary["stderr"])


def hybrid_column(result: Path) -> Iterator[Check]:
    """The paper's table for predator-prey at N = 50, whose costs are 10.60 and 10.72."""
    for radius, max_cost, near_share, open_share in (
        (0.02, 10.66, 0.102, 0.033),
        (0, 10.76, 0, 0.136),
    ):
        settings = ("hybrid.samples=64", f"hybrid.near={radius}")
        summary = solve(result, PREDATOR_PREY, "hybrid", *settings, trajectories=100_000)
        label, sets, lookups = f"near={radius}", summary["states"][1:], summary["lookups"]
        min_cost = PREDATOR_PREY_OPTIMA[50] - SIGMAS * summary["stderr"]
        yield Check(f"{label}, cost", summary["cost"], min_cost, max_cost)
        yield near(f"{label}, smallest set", min(sets), 4090, 0.15 * 4090)
        yield near(f"{label}, largest set", max(sets), 11420, 0.15 * 11420)
        yield near(f"{label}, decisions by a neighbour", lookups["near"], near_share, 0.03)
        yield near(f"{label}, decisions by the open loop", lookups["open_loop"], open_share, 0.03)
        yield near(f"{label}, N times the mean SSA step", 50 * summary["mean_step"], 0.09, 0.005)


def hybrid(result: Path) -> Iterator[Check]:
    """Within 3% of the birth-death optima, on fewer states than the feedback method's boxes."""
    for size in (40, 100, 500):
        summary = solve(
            result, birth_death("a2"), "hybrid", f"N={size}", trajectories=100_000, simulator="ssa"
        )
        yield near_optimum(f"N={size}, cost", summary, BIRTH_DEATH_OPTIMA["a2", size], 0.03)
        yield Check(f"N={size}, states", sum(summary["states"]), high=3 * (3 * size // 2 + 1) - 1)


def feedback(result: Path) -> Iterator[Check]:
    """Within 2% of the birth-death optima."""
    for (name, size), optimum in BIRTH_DEATH_OPTIMA.items():
        summary = solve(
            result,
            birth_death(name),
            "feedback",
            f"N={size}",
            trajectories=100_000,
            simulator="tau" if size > 100 else "ssa",
        )
        yield near_optimum(f"{name}, N={size}", summary, optimum, 0.02)
    summary = solve(result, DISCOUNTED, "feedback", simulator="ssa")
    yield near_optimum("discounted", summary, DISCOUNTED_OPTIMUM, 0.02)


def tau_leaping(result: Path) -> Iterator[Check]:
    """Within 0.1% of 9.110 +- 0.003, the cost of the ODE's controls by an independent SSA."""
    summary = solve(result, PREDATOR_PREY, "ode", "N=4000", trajectories=200_000, simulator="tau")
    yield holds("the controls are 0,2,1,2,2", summary["policy"] == [0, 2, 1, 2, 2])
    yield near("N=4000, cost", summary["cost"], 9.110, 1e-3 * 9.110)


def exact_value(result: Path, problem: Path, *settings: str) -> float:
    return float(solve(result, problem, "exact", *settings, trajectories=0)["value"])


def exact_optima(result: Path) -> Iterator[Check]:
    """To six decimals on the reference's box, and to 0.05% on the box that the method chooses."""
    cases = [
        (birth_death(name), size, 8 if size < 500 else 5, optimum)
        for (name, size), optimum in BIRTH_DEATH_OPTIMA.items()
    ]
    for problem, size, density, optimum in [*cases, (DISCOUNTED, 100, 6, DISCOUNTED_OPTIMUM)]:
        label = f"{problem.stem}, N={size}"
        on_box = exact_value(result, problem, f"N={size}", f"exact.box.X=[0,{density}]")
        yield near(label, on_box, optimum, 1e-6)
        on_its_own = exact_value(result, problem, f"N={size}")
        yield near(f"{label}, chosen box", on_its_own, optimum, 5e-4 * optimum)
    value = exact_value(result, PREDATOR_PREY, "N=20", predator_prey_box(6))
    yield near("predator-prey, N=20", value, 12.395101, 1e-6)


def fixed_controls(sequence: str) -> tuple[str, str]:
    """Settings that replace predator-prey's controls by timed events which follow a sequence."""
    parameters = {"0": "lambda1=2.5,mu2=2", "1": "lambda1=2.7,mu2=1.5", "2": "lambda1=2.5,mu2=2.5"}
    events = ",".join(
        f"{{when='t >= {stage}',set={{{parameters[control]}}}}}"
        for stage, control in enumerate(sequence.split(","))
    )
    return "controls=[{name='fixed'}]", f"events=[{events}]"


def exact_sequences(result: Path) -> Iterator[Check]:
    """The costs of open-loop sequences for predator-prey, on boxes of up to 360000 states."""
    for size, max_count, sequence, cost in (
        (50, 300, "0,2,1,0,2", 11.245284),
        (50, 300, "0,2,1,2,2", 11.255506),
        (50, 450, "0,2,1,0,2", 11.252630),
        (50, 450, "0,2,1,2,2", 11.275511),
        (100, 600, "0,2,1,2,2", 10.259256),
    ):
        box = predator_prey_box(max_count / size)
        value = exact_value(result, PREDATOR_PREY, f"N={size}", box, *fixed_controls(sequence))
        yield near(f"N={size}, counts to {max_count}, {sequence}", value, cost, 1e-5)


PARTS = {
    part.__name__: part
    for part in (
        fitted,
        predator_prey,
        toggle_switch,
        hybrid_column,
        hybrid,
        feedback,
        tau_leaping,
        exact_optima,
        exact_sequences,
    )
}


def main(names: list[str]) -> None:
    if unknown := [name for name in names if name not in PARTS]:
        sys.exit(f"there is no part {unknown[0]}; choose among {', '.join(PARTS)}")
    misses = []
    with tempfile.TemporaryDirectory() as folder:
        for name in names or PARTS:
            print_header(name, "measured", "at least", "at most", "verdict")
            for check in PARTS[name](Path(folder) / "result.h5"):
                passed = check.low <= check.value <= check.high
                numbers = (check.value, check.low, check.high)
                cells = ("" if math.isinf(number) else f"{number:.8g}" for number in numbers)
                print_row(check.label, *cells, "ok" if passed else "MISS")
                if not passed:
                    misses.append(f"{name}: {check.label}")
    if misses:
        sys.exit("\n".join(["These missed:", *misses]))


if __name__ == "__main__":
    main(sys.argv[1:])
