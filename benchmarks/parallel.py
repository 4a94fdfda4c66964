"""How well jumpctl uses its cores: measured on two, and projected onto thousands by the replay.

Usage: parallel.py [PART ...]. The projections take about two core hours.
"""

import csv
import io
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from models import ROOT
from program import PROGRAM, jumpctl, print_header, print_row

PREDATOR_PREY = ROOT / "examples" / "predator-prey.toml"
DISTRICTS = ROOT / "benchmarks" / "problems" / "large" / "districts.toml"
HYBRID = (PREDATOR_PREY, "--method", "hybrid", "--set", "hybrid.samples=64")
EXACT = (PREDATOR_PREY, "--method", "exact", "--set", "N=100")
WIDE = {
    "hybrid, N=200": (PREDATOR_PREY, "--method", "hybrid", "--set", "N=200", "--effort", 13),
    "districts": (DISTRICTS, "--effort", 100),
    "exact, N=100": EXACT,
}
REPEATS = 9


def replay(record: Path, cores: str, threads: int) -> list[dict[str, float]]:
    program = PROGRAM.with_name("jumpctl-replay")
    options = ("--cores", cores, "--threads", str(threads))
    printed = subprocess.check_output([program, record, *options], text=True)
    return [{key: float(row[key]) for key in row} for row in csv.DictReader(io.StringIO(printed))]


def two_cores(folder: Path) -> None:
    """Throughputs are of whole commands. The replay leaves out the launcher, as `seconds` does."""
    solve = ("solve", *HYBRID, "--force", "-o")
    layouts = {"2 threads": (1, 2), "2 ranks": (2, 1)}
    ratios: dict[str, list[float]] = {name: [] for name in layouts}
    predictions: dict[str, list[float]] = {name: [] for name in layouts}

    def side_by_side() -> float:
        with ThreadPoolExecutor() as pool:
            runs = pool.map(lambda name: jumpctl(*solve, folder / f"{name}.h5")[1], "ab")
            return statistics.harmonic_mean(list(runs))

    # The runs on two cores stand between two pairs of lone runs, which cancels a drift in speed.
    before = side_by_side()
    for _ in range(REPEATS):
        jumpctl(*solve, folder / "r.h5", "--record", folder / "record", threads=2)
        times = {}
        for name, (ranks, threads) in layouts.items():
            summary, times[name] = jumpctl(*solve, folder / "r.h5", ranks=ranks, threads=threads)
            (projection,) = replay(folder / "record", "2", threads)
            predictions[name].append(projection["projected_seconds"] / summary["seconds"])
        after = side_by_side()
        for name in layouts:
            ratios[name].append((before + after) / 4 / times[name])
        before = after
    print_header("layout", "throughput over two lone runs'", "projected over measured time")
    for name in layouts:
        print_row(name, *(spread(figures[name]) for figures in (ratios, predictions)))
    print(f"A lone run took {before:.1f} s.")


def spread(figures: list[float]) -> str:
    return f"{statistics.median(figures):.3f} ({min(figures):.2f} to {max(figures):.2f})"


def oversubscribed(folder: Path) -> None:
    """The record is of another run, on one rank."""
    solve = ("solve", *HYBRID, "--force", "-o", folder / "r.h5")
    jumpctl(*solve, "--record", folder / "record", threads=2)
    (projection,) = replay(folder / "record", "64", 1)
    books = jumpctl(*solve, ranks=64)[0]["parallel"]
    print_header("64 ranks", "measured", "projected")
    for key in ("busiest_seconds", "answers"):
        print_row(key, f"{books[key]:.4g}", f"{projection[f'projected_{key}']:.4g}")


def memory(folder: Path) -> None:
    print_header("exact, N=100", "peak MB of each rank")
    for ranks in (1, 8):
        # The meter's shell learns its rank from the launcher.
        meter = 'exec /usr/bin/time --output "$0/${OMPI_COMM_WORLD_RANK:-0}.kB" --format %M "$@"'
        solve = ("solve", *EXACT, "--force", "-o", folder / "r.h5")
        jumpctl(*solve, ranks=ranks, wrapper=("sh", "-c", meter, folder))
        peaks = (int((folder / f"{rank}.kB").read_text()) // 1000 for rank in range(ranks))
        print_row(ranks, ", ".join(map(str, peaks)))


def projections(folder: Path) -> None:
    print_header("projected", "cores", "seconds", "efficiency", "serial, s", "writing, s")
    for name, arguments in WIDE.items():
        jumpctl(
            "solve", *arguments, "--force", "-o", folder / "r.h5", "--record", folder / "record"
        )
        for row in replay(folder / "record", "1,16,64,256,1024,4096", 64):
            print_row(
                *(name, f"{row['cores']:g}", f"{row['projected_seconds']:.4g}"),
                f"{row['projected_efficiency']:.1%}",
                *(f"{row[f'projected_{part}_seconds']:.2f}" for part in ("serial", "write")),
            )


def main() -> None:
    parts = {part.__name__: part for part in (two_cores, oversubscribed, memory, projections)}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
