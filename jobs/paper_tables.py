"""Turns the results of reproduce-paper.sh into one CSV file for each table and figure."""

import csv
import json
import subprocess
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

Row = dict[str, Any]


def summary_of(path: Path) -> Any:
    with h5py.File(path) as result:
        return json.loads(result["summary"][0])


def results(folder: Path, pattern: str) -> list[Path]:
    return sorted(folder.glob(pattern), key=lambda path: (path.parent, summary_of(path)["N"], path))


def costs(paths: Iterable[Path]) -> Iterator[Row]:
    for path in paths:
        summary = summary_of(path)
        keys = (
            "name",
            "N",
            "method",
            "simulator",
            "cost",
            "stderr",
            "value",
            "seconds",
            "mean_step",
        )
        yield {key: summary[key] for key in keys} | {
            "ode": summary["ode"]["cost"],
            "states": " ".join(map(str, summary["states"])),
        }


def rankings(paths: Iterable[Path]) -> Iterator[Row]:
    for summary in map(summary_of, paths):
        for entry in summary["ranking"][:3]:
            yield (
                {key: summary[key] for key in ("name", "N", "simulator")}
                | entry
                | {"policy": " ".join(map(str, entry["policy"]))}
            )


def time_courses(program: str, paths: Iterable[Path], under_ode: bool = False) -> Iterator[Row]:
    """Means and deviations in densities, beside the ODE's path under its own best sequence."""
    for path in paths:
        summary = summary_of(path)
        command = [program, "simulate", str(path), "--json", "--quiet", "--trajectories", "2000"]
        if under_ode:
            command += ["--policy", ",".join(map(str, summary["ode"]["policy"]))]
        course = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        with h5py.File(path) as result:
            for column, species in enumerate(result["problem/species"].asstr()):
                limit = np.interp(
                    course["time"], result["ode/times"], result["ode/counts"][:, column]
                )
                for i, time in enumerate(course["time"]):
                    counts = {
                        "mean": course[f"{species}-mean"][i],
                        "sd": course[f"{species}-sd"][i],
                        "ode": limit[i],
                    }
                    label = {
                        "name": summary["name"],
                        "run": path.stem,
                        "N": summary["N"],
                        "species": species,
                        "time": time,
                    }
                    yield label | {key: count / summary["N"] for key, count in counts.items()}


def distributions(paths: Iterable[Path], stage: int) -> Iterator[Row]:
    for path in paths:
        size = summary_of(path)["N"]
        with h5py.File(path) as result:
            densities = result["evaluation/sample_states"][:, stage, 0] / size
        # Edges lie between counts, where rounding cannot move a count to the next bin.
        edges = np.linspace(0.25, 1.75, 31) - 0.5 / size
        heights, _ = np.histogram(densities, edges, density=True)
        for height, centre in zip(heights, (edges[:-1] + edges[1:]) / 2, strict=True):
            yield {"N": size, "density": round(centre, 4), "probability_density": height}


def hybrid_table(paths: Iterable[Path]) -> Iterator[Row]:
    for path in paths:
        summary = summary_of(path)
        yield {
            "N": summary["N"],
            "near": path.stem.split("near")[1],
            "good_policies": summary["good_policies"],
            "fewest_states": min(summary["states"][1:]),
            "most_states": max(summary["states"][1:]),
            "open_loop_share": summary["lookups"]["open_loop"],
            "near_share": summary["lookups"]["near"],
        } | {key: summary[key] for key in ("cost", "stderr", "seconds", "ranks", "simulator")}


def coverage(path: Path) -> Iterator[Row]:
    """In how many of the sets S_1 to S_4 each state is."""
    with h5py.File(path) as result:
        sets = Counter(
            tuple(state) for stage in range(1, 5) for state in result[f"stages/{stage}/states"][()]
        )
    for (prey, predator), count in sorted(sets.items()):
        yield {"prey": prey, "predator": predator, "sets": count}


def main(program: str, folder: Path) -> None:
    hybrid = results(folder, "predator-prey-hybrid/*.h5")
    open_loop = results(folder, "predator-prey/*-open-loop.h5")
    tables = {
        "birth-death-costs": costs(results(folder, "birth-death-*/*.h5")),
        "birth-death-rankings": rankings(results(folder, "birth-death-*/*-open-loop.h5")),
        "birth-death-open-loop-paths": time_courses(
            program, results(folder, "birth-death-*-ssa/*-open-loop.h5")
        ),
        "birth-death-feedback-paths": time_courses(
            program, results(folder, "birth-death-*-ssa/*-feedback.h5")
        ),
        "birth-death-distribution": distributions(
            results(folder, "birth-death-a2-ssa/*-feedback.h5"), stage=2
        ),
        "predator-prey-steps": costs(results(folder, "predator-prey-???/*-ode.h5")),
        "predator-prey-costs": costs(open_loop),
        "predator-prey-rankings": rankings(open_loop),
        "predator-prey-hybrid": hybrid_table(hybrid),
        "predator-prey-open-loop-paths": time_courses(program, open_loop),
        "predator-prey-ode-policy-paths": time_courses(program, open_loop[:1], under_ode=True),
        "predator-prey-hybrid-paths": time_courses(program, hybrid),
        "predator-prey-sets": coverage(folder / "predator-prey-hybrid" / "N100-near0.02.h5"),
    }
    for name, table in tables.items():
        rows = list(table)
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
