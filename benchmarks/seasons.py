"""What rates in time cost the SSA, and the problems with seasons, doses and orders."""

import math
import tempfile
from pathlib import Path

from models import ROOT
from program import jumpctl, print_header, print_row, yardstick_rate

EXAMPLES = ROOT / "examples"
REPEATS = 5
SEASONS = {
    "births": "reactions.0.rate=lambda1 * (1 + 0.5 * sin(2 * pi * t))",
    "predation": "reactions.4.rate=b * (1 + 0.8 * cos(2 * pi * t))",
}
# These come from independent solutions of the Kolmogorov equations.
OPTIMA = {
    "seasonal-fishery": -174.179537,
    "inventory": 213.795803,
    "rationed-lockdown": 40.961917,
    "antibiotic": 10.309606,
}


def thinning() -> None:
    print_header("N", *(f"speed with seasonal {name}" for name in SEASONS))
    for size in (50, 500):
        plain = ("simulate", EXAMPLES / "predator-prey.toml", "--simulator", "ssa")
        options = ("--points", 2, "--trajectories", 10**7 // size, "--set", f"N={size}")
        changes = [(), *(("--set", season) for season in SEASONS.values())]
        runs = [[jumpctl(*plain, *options, *c)[1] for c in changes] for _ in range(REPEATS)]
        steady, *seasonal = (min(seconds) for seconds in zip(*runs, strict=True))
        print_row(size, *(f"{steady / seconds:.2f}" for seconds in seasonal))


def solvers(result: Path) -> None:
    print_header("problem", "optimum", "exact", "neural, above it", "in yardstick events")
    for name, optimum in OPTIMA.items():
        solve = ("solve", EXAMPLES / f"{name}.toml", "-o", result, "--force", "--method")
        exact = math.nan if name == "antibiotic" else jumpctl(*solve, "exact")[0]["value"]
        events = jumpctl(*solve, "neural")[1] * yardstick_rate()
        check = jumpctl("evaluate", result, "--trajectories", 2 * 10**6, "--seed", 2, threads=2)[0]
        excess, error = (100 * x / abs(optimum) for x in (check["cost"] - optimum, check["stderr"]))
        print_row(name, optimum, f"{exact:.6f}", f"{excess:.2f} ± {error:.2f}%", f"{events:.1e}")


if __name__ == "__main__":
    thinning()
    with tempfile.TemporaryDirectory() as folder:
        solvers(Path(folder) / "r.h5")
