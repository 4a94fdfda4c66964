"""The limit ODE of stiff BioModels, beside libRoadRunner. Times count only if the answers agree.

Usage: stiff.py FOLDER, under which lie the files BIOMD0000000061*.xml and so on.
"""

import statistics
import sys
import time
from pathlib import Path

import numpy as np
import roadrunner
from program import jumpctl, print_header, print_row

MODELS = (61, 64, 71, 146)
ENDS = (10, 100)
POINTS = 101
REPEATS = 7
# So many molecules make a unit of substance that rounding the start changes nothing.
MOLECULES = 1e9
TOLERANCE = 1e-4


def compare(path: Path, end: float) -> None:
    command = ("simulate", path, "--simulator", "ode", "--end", end, "--points", POINTS)
    runner = roadrunner.RoadRunner(str(path))
    runner.integrator.relative_tolerance = 1e-8
    names = list(runner.model.getFloatingSpeciesIds())
    runner.integrator.absolute_tolerance = 1e-14
    ours, loading, theirs = [], [], []
    for _ in range(REPEATS):
        course, seconds = jumpctl(*command, "--set", f"import.substance={MOLECULES}")
        ours.append(seconds)
        loading.append(jumpctl(*command, "--end", 1e-9, "--points", 2)[1])
        runner.resetAll()
        start = time.perf_counter()
        amounts = np.array(runner.simulate(0, end, POINTS, names))
        theirs.append(time.perf_counter() - start)
    counts = np.array([course[f"{name}-mean"] for name in names]).T
    gap = np.max(abs(counts / MOLECULES - amounts) / (abs(amounts).max(axis=0) + 1 / MOLECULES))
    if gap > TOLERANCE:
        sys.exit(f"{path.name}: the solutions differ by {gap:.1g} of a species' peak")
    times = (f"{1000 * statistics.median(seconds):.0f}" for seconds in (ours, loading, theirs))
    print_row(path.stem, len(names), end, *times, f"{gap:.0e}")


def main(folder: Path) -> None:
    print_header("model", "species", "end", "command, ms", "loading, ms", "peer, ms", "largest gap")
    for number in MODELS:
        path = next(folder.rglob(f"BIOMD{number:010}*.xml"), None)
        if path:
            for end in ENDS:
                compare(path, end)
        else:
            print_row(f"BioModel {number} is not in {folder}, and is skipped")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
