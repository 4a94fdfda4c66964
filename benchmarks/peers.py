"""Exact simulation on one core, beside other simulators. Times count only if the answers agree."""

import math
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from models import Model, from_example, random_network
from program import jumpctl, print_header, print_row
from simulators import PEERS, Simulate

SECONDS = 1.5
REPEATS = 3
LEAST_TRAJECTORIES = 20
# Among some 500 comparisons, a sound one passes this about once in 300 runs.
SIGMAS = 4.5


def affordable(simulate: Simulate) -> int:
    start = time.perf_counter()
    simulate(3)
    return max(LEAST_TRAJECTORIES, round(3 * SECONDS / (time.perf_counter() - start)))


def compare(model: Model, folder: Path, trajectories: int) -> None:
    problem = folder / "model.toml"
    problem.write_text(model.toml())
    command = (
        "simulate",
        problem,
        "--points",
        2,
        "--simulator",
        "ssa",
        "--trajectories",
        trajectories,
    )
    for name, make in PEERS.items():
        simulate = make(model)
        runs = affordable(simulate)
        ours, theirs = [], []
        for _ in range(REPEATS):
            course, seconds = jumpctl(*command)
            ours.append(trajectories / seconds)
            start = time.perf_counter()
            counts = simulate(runs)
            theirs.append(runs / (time.perf_counter() - start))

        mean, deviation = (
            np.array([course[f"{species}-{kind}"][-1] for species in model.start])
            for kind in ("mean", "sd")
        )
        errors = np.maximum(deviation, counts.std(axis=0)) * math.sqrt(1 / runs + 1 / trajectories)
        gap = float(np.max(np.abs(counts.mean(axis=0) - mean) / np.maximum(errors, 1e-9)))
        if gap > SIGMAS:
            sys.exit(f"{name} and jumpctl disagree on {model.name}, by {gap:.1f} standard errors")
        ratio = statistics.median(a / b for a, b in zip(ours, theirs, strict=True))
        print_row(
            model.name,
            name,
            f"{statistics.median(theirs):.3g}",
            f"{statistics.median(ours):.0f}",
            f"{ratio:.1f}",
            f"{gap:.1f}",
        )


def main() -> None:
    print_header("model", "peer", "its paths/s", "ours", "ratio", "largest gap of means, in s.e.")
    with tempfile.TemporaryDirectory() as folder:
        compare(from_example("predator-prey", size=500, end=5), Path(folder), 12000)
        compare(from_example("vilar", size=1, end=20), Path(folder), 2048)
        compare(random_network(species=100, end=0.2), Path(folder), 4000)


if __name__ == "__main__":
    main()
