"""The exact method on published queueing problems, and how often a steady state's interval holds.

Usage: queues.py [PART ...]
"""

import sys
import tempfile
from pathlib import Path

from models import ROOT
from program import jumpctl, print_header, print_row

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
SINGLE_QUEUE = """
species = { Q = 0 }
reactions = [{ equation = "0 -> Q", propensity = 0.9 }, { equation = "Q -> 0", propensity = 1 }]
horizon = { decisions = "jumps", average = true }
cost = { running = "Q" }
"""
SEEDS = 100


def optima(folder: Path) -> None:
    cases: list[tuple[str, str, list[str], float]] = [
        (name, name, [], reference) for name, reference in OTHERS.items()
    ]
    for (arrival, second), reference in CRISS_CROSS.items():
        options = ["--set", f"parameters.arrival={arrival}", "--set", f"parameters.second={second}"]
        cases.append((f"criss-cross, {arrival} and {second}", "criss-cross", options, reference))
    print_header("problem", "ours", "reference", "best simple rule", "states", "seconds")
    for title, name, options, reference in cases:
        problem = ROOT / "examples" / f"{name}.toml"
        summary, seconds = jumpctl(
            "solve", problem, *options, "--force", "-o", folder / "r.h5", threads=2
        )
        rule = summary["baseline"]
        print_row(
            *(title, f"{summary['value']:.7g}", reference),
            f"{rule['cost']:.4g} ± {rule['stderr']:.1g}" if rule else "none is stable",
            *(summary["states"][0], f"{seconds:.1f}"),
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
    parts = {part.__name__: part for part in (optima, coverage)}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
