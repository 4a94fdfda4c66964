"""How many curated BioModels load, and how their limit ODEs agree with libRoadRunner.

Usage: biomodels.py FOLDER, which holds a folder for each model, as sys-bio/BiomodelsStore does.
The peer's solutions are kept in build/biomodels, and each model's verdict goes to verdicts.csv
there.
"""

import csv
import json
import multiprocessing
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import roadrunner
from program import PROGRAM, print_header, print_row

KEPT = PROGRAM.parent / "biomodels"
END = 10
POINTS = 51
SECONDS = 60
TOLERANCE = 0.01
# This warning is about the jump process, so it excuses no gap in the ODE.
ROUNDING = "rounding to whole molecules"
VERDICTS = ("agrees", "warned", "fails by name", "differs", "no peer", "refused", "too slow")


def solve_by_peer(path: Path, output: Path) -> None:
    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)
    runner = roadrunner.RoadRunner(str(path))
    runner.integrator.relative_tolerance = 1e-9
    runner.integrator.absolute_tolerance = 1e-14
    names = [*runner.model.getFloatingSpeciesIds(), *runner.model.getBoundarySpeciesIds()]
    names += [name for name in runner.getRateRuleIds() if name not in names]
    values = np.array(runner.simulate(0, END, POINTS, ["time", *names]))[:, 1:]
    output.write_text(json.dumps(dict(zip(names, values.T.tolist(), strict=True))))


def peer_solution(path: Path) -> dict[str, list[float]]:
    """It is empty if the peer fails. That may crash or hang, so it runs in a process of its own."""
    kept = KEPT / f"{path.parent.name}.json"
    if not kept.exists():
        kept.write_text("{}")
        process = multiprocessing.Process(target=solve_by_peer, args=(path, kept))
        process.start()
        process.join(SECONDS)
        process.kill()
    return dict(json.loads(kept.read_text()))


def program(*arguments: object) -> subprocess.CompletedProcess[str]:
    line = [str(word) for word in (PROGRAM, *arguments, "--json")]
    return subprocess.run(line, capture_output=True, text=True, timeout=SECONDS, check=False)


def largest_gap(course: dict[str, list[float]], peer: dict[str, list[float]]) -> tuple[float, str]:
    """As a share of each quantity's peak, or of a trace of the largest peak."""
    trace = 1e-9 * max(np.max(np.abs(values)) for values in peer.values())
    gaps = []
    for name, values in peer.items():
        ours = np.array(course.get(f"{name}-mean") or course[f"{name}_-mean"], dtype=float)
        gap = np.max(abs(ours - values)) / max(np.max(np.abs(values)), trace, 1e-300)
        gaps.append((float(np.nan_to_num(gap, nan=np.inf)), name))
    return max(gaps)


def judge(path: Path, peer: dict[str, list[float]]) -> tuple[str, str]:
    try:
        if (check := program("check", path)).returncode != 0:
            return "refused", check.stderr
        if not peer or not all(np.all(np.isfinite(values)) for values in peer.values()):
            return "no peer", ""
        options = ("--simulator", "ode", "--end", END, "--points", POINTS, "--quiet")
        done = program("simulate", path, *options, "--set", "import.substance=1")
    except subprocess.TimeoutExpired:
        return "too slow", ""
    lines = done.stderr.splitlines()
    warnings = [line for line in lines if line.startswith("warning") and ROUNDING not in line]
    if done.returncode != 0:
        return "warned" if warnings else "fails by name", lines[-1]
    gap, name = largest_gap(json.loads(done.stdout), peer)
    if gap <= TOLERANCE:
        return "agrees", ""
    return "warned" if warnings else "differs", f"{name} by {gap:.2g}"


def main(folder: Path) -> None:
    KEPT.mkdir(exist_ok=True)
    paths = sorted(folder.rglob("BIOMD*/*.xml"))
    peers = [peer_solution(path) for path in paths]
    with ThreadPoolExecutor(multiprocessing.cpu_count()) as pool:
        verdicts = list(pool.map(judge, paths, peers))
    with (KEPT / "verdicts.csv").open("w", newline="") as file:
        for path, (verdict, detail) in zip(paths, verdicts, strict=True):
            csv.writer(file).writerow([path.parent.name, verdict, " ".join(detail.split())])
    counts = Counter(verdict for verdict, _ in verdicts)
    print_header("models", *VERDICTS)
    print_row(len(paths), *(counts[verdict] for verdict in VERDICTS))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
