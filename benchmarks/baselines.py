"""jumpctl against the hand-written scalar loop, and against itself, in neighbouring runs."""

import math
import statistics
import sys
import tempfile
from pathlib import Path

from models import ROOT
from program import jumpctl, print_header, print_row, yardstick, yardstick_rate

EXAMPLES = ROOT / "examples"
PREDATOR_PREY = EXAMPLES / "predator-prey.toml"
REPEATS = 3


def ode_policy(result: Path, size: int) -> None:
    jumpctl(
        "solve",
        PREDATOR_PREY,
        "-o",
        result,
        "--force",
        "--method",
        "ode",
        "--set",
        f"N={size}",
        "--trajectories",
        0,
    )


def ssa(result: Path) -> None:
    ode_policy(result, 500)
    print_header("yardstick, events/s", "jumpctl, events/s", "ratio")
    for _ in range(REPEATS):
        theirs = yardstick()
        ours, seconds = jumpctl("evaluate", result, "--simulator", "ssa", "--trajectories", 15000)
        if abs(ours["cost"] - theirs["cost"]) > 4 * ours["stderr"] * math.sqrt(1 + 15000 / 1500):
            sys.exit("the yardstick and jumpctl disagree")
        rates = theirs["events"] / theirs["seconds"], 15000 * 5 / ours["mean_step"] / seconds
        print_row(f"{rates[0]:.3g}", f"{rates[1]:.3g}", f"{rates[1] / rates[0]:.1f}")


def tau_leaping(result: Path) -> None:
    ode_policy(result, 4000)
    print_header("simulator at N=4000", "cost", "stderr", "paths/s", "ratio")
    ssa_rate = math.nan
    for simulator, trajectories in (("ssa", 30000), ("tau", 600000)):
        summary, seconds = jumpctl(
            "evaluate", result, "--simulator", simulator, "--trajectories", trajectories
        )
        rate = trajectories / seconds
        ssa_rate = rate if simulator == "ssa" else ssa_rate
        print_row(
            simulator,
            f"{summary['cost']:.4f}",
            f"{summary['stderr']:.4f}",
            f"{rate:.0f}",
            f"{rate / ssa_rate:.1f}",
        )


def growth(result: Path) -> None:
    solve = ("solve", PREDATOR_PREY, "-o", result, "--force", "--method", "fitted")

    def seconds(*changes: str) -> float:
        settings = ("fitted.states=500", "fitted.samples=8", *changes)
        options = [word for setting in settings for word in ("--set", setting)]
        return jumpctl(*solve, "--trajectories", 2000, *options)[1]

    print_header("ten times the", "time, as a multiple", "range")
    for label, *changes in (
        ("states", "fitted.states=5000"),
        ("samples", "fitted.samples=80"),
        ("stages, over the same time", "horizon.stages=50"),
        ("stages, of the same length", "horizon.stages=50", "horizon.end=50"),
    ):
        # Each large run stands between two small ones, which cancels a drift in speed.
        runs = [(seconds(), seconds(*changes), seconds()) for _ in range(REPEATS)]
        ratios = [2 * large / (before + after) for before, large, after in runs]
        print_row(
            label, f"{statistics.median(ratios):.1f}", f"{min(ratios):.1f} to {max(ratios):.1f}"
        )


def exact(result: Path) -> None:
    print_header("exact, 2 ranks", "states", "bounds", "seconds", "in yardstick events")
    rate = yardstick_rate()
    options = ("--force", "--method", "exact")
    summary, seconds = jumpctl("solve", PREDATOR_PREY, "-o", result, *options, ranks=2)
    bounds = f"{summary['lower_bound']:.4f} to {summary['upper_bound']:.4f}"
    print_row("N=50", summary["states"][0], bounds, f"{seconds:.0f}", f"{seconds * rate:.2g}")


def reports(result: Path) -> None:
    print_header("report of", "seconds", "MB")
    large_box = ("horizon.end=0.01", "exact.box={prey=[0,9],predator=[0,9]}")
    many_stages = ("horizon.stages=300", "fitted={states=200,samples=4,rounds=1}")
    for label, method, settings in (
        ("5 stages of 202500 states", "exact", large_box),
        ("300 stages", "fitted", many_stages),
    ):
        options = [word for setting in settings for word in ("--set", setting)]
        jumpctl("solve", PREDATOR_PREY, "-o", result, "--force", "--method", method, *options)
        page = result.with_suffix(".html")
        _, seconds = jumpctl("report", result, "-o", page)
        print_row(label, f"{seconds:.1f}", f"{page.stat().st_size / 1e6:.1f}")


def main() -> None:
    every = (ssa, tau_leaping, growth, exact, reports)
    parts = {part.__name__: part for part in every}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder) / "result.h5")


if __name__ == "__main__":
    main()
