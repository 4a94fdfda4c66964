"""Compares the distributions of SBML models with those of libRoadRunner's Gillespie integrator.

Usage: published.py FOLDER, where FOLDER has the BioModels files that are named below.
"""

import math
import re
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import numpy.typing as npt
import roadrunner
from program import jumpctl, print_header, print_row

POINTS = 6
OUR_PATHS = 4000
# The end time, the peer's trajectories, and the molecules in a unit of substance.
MODELS = {
    "0012": (50, 1000, 1),
    "0188": (6000, 1000, 1),
    "0293": (100, 400, 1),
    "0329": (5, 1000, 6.02214076e14),
    "0507": (5, 2000, 1),
    "0573": (200, 4000, 1),
}
# The peer fires a timed event late, at the next reaction. So it is stopped for them instead.
TIMED_EVENTS = {"0188": {3600.0: ("IR", 25), 3660.0: ("IR", 0)}}


def peer_paths(number: str, path: Path) -> tuple[list[str], npt.NDArray[np.float64]]:
    """By path, time and species. The peer counts in the file's units, so its volumes are scaled."""
    end, paths, molecules = MODELS[number]
    events = TIMED_EVENTS.get(number, {})
    text = path.read_text(encoding="utf-8")
    if events:
        text = re.sub(r"(?s)<listOfEvents.*</listOfEvents>", "", text)
    runner = roadrunner.RoadRunner(text)
    points = np.linspace(0, end, POINTS).tolist()
    names = list(runner.model.getFloatingSpeciesIds())
    starts = np.round(molecules * runner.model.getFloatingSpeciesAmounts())
    volumes = molecules * runner.model.getCompartmentVolumes()
    runner.setIntegrator("gillespie")
    runner.integrator.seed = 1
    runner.integrator.variable_step_size = False
    runner.integrator.nonnegative = True
    samples = []
    for _ in range(paths):
        runner.resetAll()
        if molecules != 1:
            runner.model.setCompartmentVolumes(volumes)
            runner.model.setFloatingSpeciesAmounts(starts)
        counts = {0.0: runner.model.getFloatingSpeciesAmounts()}
        for start, stop in pairwise(sorted({*points, *events})):
            if start in events:
                runner.setValue(*events[start])
            counts[stop] = np.array(runner.simulate(start, stop, 2, names))[-1]
        samples.append([counts[time] for time in points])
    return names, np.array(samples)


def main(folder: Path) -> None:
    print_header("model", "comparisons", "largest z of a mean", "largest z of a variance")
    worst = 0.0
    for number, (end, paths, _) in MODELS.items():
        (path,) = folder.glob(f"BIOMD000000{number}*.xml")
        names, theirs = peer_paths(number, path)
        ours, _ = jumpctl(
            "simulate",
            path,
            "--end",
            end,
            "--points",
            POINTS,
            "--simulator",
            "ssa",
            "--trajectories",
            OUR_PATHS,
        )
        mean, sd = (
            np.array([ours[f"{name}-{kind}"] for name in names]).T for kind in ("mean", "sd")
        )
        # A z needs counts that vary in enough of the paths to have a normal mean.
        varies = (theirs != np.median(theirs, axis=0)).sum(axis=0) >= 30
        if not np.allclose(mean[~varies], theirs.mean(axis=0)[~varies], atol=90 / paths):
            sys.exit(f"{path.name}: a count that hardly varies differs")
        squares = (theirs - theirs.mean(axis=0))[:, varies] ** 2
        shrink = math.sqrt(1 / paths + 1 / OUR_PATHS)
        of_mean = abs(mean - theirs.mean(axis=0))[varies] / (sd[varies] * shrink)
        of_variance = abs(sd[varies] ** 2 - squares.mean(axis=0)) / (squares.std(axis=0) * shrink)
        print_row(path.stem, varies.sum(), f"{of_mean.max():.1f}", f"{of_variance.max():.1f}")
        worst = max(worst, of_mean.max(), of_variance.max())
    if worst > 4.5:
        sys.exit("the distributions differ")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
