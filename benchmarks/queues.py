"""Our policies for published queueing problems, and how often a steady state's interval holds.

Usage: queues.py [PART ...]
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

from models import ROOT
from program import jumpctl, print_header, print_row, yardstick_rate

# By arrival rate and second server's rate, from Dai and Gluzman, Stochastic Systems 12, 30 (2022).
# Their last figure depends on their truncation.
CRISS_CROSS = {
    (0.3, 1.5): 0.671,
    (0.3, 1): 0.843,
    (0.6, 1.5): 2.084,
    (0.6, 1): 2.829,
    (0.9, 1.5): 9.970,
    (0.9, 1): 15.228,
}
# The first is jobs 15-3 of the Quantitative Verification Benchmark Set.
OTHERS = {"makespan": 3.440139, "n-model": 46.152}
# By the re-entrant line's classes: last buffer first and PPO, both from Dai and Gluzman, and the
# best that we found published. That is from Baek, "LLMs can design near-optimal OR algorithms",
# Table 5, and for 30 classes from Che, Dong and Namkoong, arXiv 2409.03740.
LINES = {
    6: (15.749, 14.13, 13.86),
    9: (25.257, 23.27, 21.27),
    12: (34.660, 32.17, 29.37),
    15: (45.110, 39.30, 36.82),
    18: (55.724, 51.47, 42.93),
    21: (65.980, 55.1, 55.07),
    30: ("", "", 77.8),
}
SINGLE_QUEUE = """
species = { Q = 0 }
reactions = [{ equation = "0 -> Q", propensity = 0.9 }, { equation = "Q -> 0", propensity = 1 }]
horizon = { decisions = "jumps", average = true }
cost = { running = "Q" }
"""
SEEDS = 100


def re_entrant_line(classes: int) -> str:
    """Each station has three classes. Jobs of the first pass all stations twice."""
    mean_services = (8, 2, 4, 6, 7, 1)
    queues = [f"Q{k}" for k in range(classes)]
    rates = {"0 -> Q0": "9 / 140", "0 -> Q2": "9 / 140"}
    for k, after in enumerate([*queues[3:], "Q1", "0", "0"]):
        rates[f"Q{k} -> {after}"] = f"(serve{k // 3} == {k % 3 + 1}) / {mean_services[k % 6]}"
    lines = ['horizon = { decisions = "jumps", average = true }']
    lines += [f'cost.running = "{" + ".join(queues)}"', *(f"species.{q} = 0" for q in queues)]
    lines += [f"inputs.serve{station} = [0, 1, 2, 3]" for station in range(classes // 3)]
    for equation, rate in rates.items():
        lines += ["[[reactions]]", f'equation = "{equation}"', f'propensity = "{rate}"']
    return "\n".join(lines)


def solve(folder: Path, problem: Path, *options: object) -> tuple[Any, float]:
    """The summary has the peak memory too."""
    meter = ("/usr/bin/time", "--format", "%M", "--output", folder / "kilobytes")
    summary, seconds = jumpctl(
        "solve", problem, *options, "--force", "-o", folder / "r.h5", threads=2, wrapper=meter
    )
    return summary | {"megabytes": int((folder / "kilobytes").read_text()) // 1000}, seconds


def cost_of(figures: Any) -> str:
    return f"{figures['cost']:.5g} ± {figures['stderr']:.1g}" if figures else "none is stable"


def lines(folder: Path) -> None:
    print_header(
        *("classes", "ours", "our best priority order", "last buffer first", "PPO"),
        *("best published", "seconds", "yardstick events", "MB"),
    )
    for classes, published in LINES.items():
        (folder / "line.toml").write_text(re_entrant_line(classes))
        summary, seconds = solve(folder, folder / "line.toml")
        print_row(
            *(classes, cost_of(summary), cost_of(summary["baseline"]), *published),
            *(f"{seconds:.0f}", f"{seconds * yardstick_rate():.1e}", summary["megabytes"]),
        )


def seeds(folder: Path) -> None:
    (folder / "line.toml").write_text(re_entrant_line(12))
    costs = (
        cost_of(solve(folder, folder / "line.toml", "--seed", seed, "--trajectories", 0)[0])
        for seed in range(1, 6)
    )
    print(f"\nFive seeds at 12 classes cost {', '.join(costs)}.")


def optima(folder: Path) -> None:
    cases: list[tuple[str, str, list[str], float]] = [
        (name, name, [], reference) for name, reference in OTHERS.items()
    ]
    for (arrival, second), reference in CRISS_CROSS.items():
        options = ["--set", f"parameters.arrival={arrival}", "--set", f"parameters.second={second}"]
        cases.append((f"criss-cross, {arrival} and {second}", "criss-cross", options, reference))
    print_header("problem", "reference", "exact", "states", "seconds", "neural", "seconds")
    for title, name, options, reference in cases:
        problem = ROOT / "examples" / f"{name}.toml"
        exact, seconds = solve(folder, problem, *options, "--method", "exact")
        neural, training = solve(folder, problem, *options, "--method", "neural")
        print_row(
            *(title, reference, f"{exact['value']:.7g}", exact["states"][0], f"{seconds:.1f}"),
            *(cost_of(neural), f"{training:.1f}"),
        )


def coverage(folder: Path) -> None:
    (folder / "queue.toml").write_text(SINGLE_QUEUE)
    jumpctl("solve", folder / "queue.toml", "--force", "-o", folder / "r.h5", "--trajectories", 0)
    covered = 0
    for seed in range(SEEDS):
        low, high = jumpctl("evaluate", folder / "r.h5", "--seed", seed, threads=2)[0]["interval"]
        covered += low <= 0.9 / (1 - 0.9) <= high
    print(f"\nAt load 0.9, {covered} of {SEEDS} intervals cover the mean of an M/M/1 queue.")


def main() -> None:
    parts = {part.__name__: part for part in (optima, lines, seeds, coverage)}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
