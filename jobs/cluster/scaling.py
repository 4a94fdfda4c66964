#!/usr/bin/env python3
"""A scaling study of one solve, under any launcher. It writes scaling.csv and projection.csv.

A strong study keeps the work fixed. A weak one gives each rank the same work, by raising the
method's samples or its effort, and the final trajectories, with the ranks. The last run is then
made again with --record, and replayed on a simulated cluster. Options that are not listed here go
to "jumpctl solve".
"""

import argparse
import csv
import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

Row = dict[str, float]

CORES_PER_NODE = 64  # Of the simulated cluster.
USUAL_SAMPLES = 64
SAMPLING_METHODS = ("feedback", "hybrid", "fitted")


def parse_arguments() -> tuple[argparse.Namespace, list[str]]:
    built = Path(__file__).resolve().parents[2] / "build" / "jumpctl"
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("kind", choices=["strong", "weak"])
    parser.add_argument("problem")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    parser.add_argument("--most-ranks", type=int, default=2, help="runs 1, 2, 4, ... and this many")
    parser.add_argument("--threads", type=int, default=1, help="for each rank")
    parser.add_argument("--launcher", default="mpirun", help='the study adds "-n RANKS"')
    parser.add_argument(
        "--program", default=str(built) if built.exists() else shutil.which("jumpctl")
    )
    parser.add_argument("--method", default="hybrid")
    parser.add_argument("--effort", type=float, help="as for solve; in a weak study, for each rank")
    parser.add_argument("--samples", type=int, help=f"likewise; {USUAL_SAMPLES} without --effort")
    parser.add_argument("--trajectories", type=int, default=20000, help="likewise")
    study, rest = parser.parse_known_args()
    if study.most_ranks < 1 or not study.program:
        parser.error("it needs at least one rank, and a jumpctl to run")
    if study.samples is None and study.effort is None:
        study.samples = USUAL_SAMPLES
    return study, rest


def solve(study: argparse.Namespace, ranks: int, rest: list[str]) -> Any:
    scale = ranks if study.kind == "weak" else 1
    command = [
        *shlex.split(study.launcher),
        "-n",
        str(ranks),
        study.program,
        "solve",
        study.problem,
    ]
    command += ["-o", str(study.output / f"ranks-{ranks}.h5"), "--force", "--json", "--quiet"]
    command += ["--method", study.method, "--trajectories", str(study.trajectories * scale)]
    command += ["--threads", str(study.threads)]
    if study.method in SAMPLING_METHODS and study.samples is not None:
        command += ["--set", f"{study.method}.samples={study.samples * scale}"]
        scale = 1
    if study.effort is not None or scale > 1:
        command += ["--effort", str((1 if study.effort is None else study.effort) * scale)]
    # A run that resumed would be timed for only a part of its work.
    for leftover in study.output.glob(f"ranks-{ranks}.h5.checkpoint*"):
        leftover.unlink()
    done = subprocess.run([*command, *rest], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
    if done.returncode != 0:
        sys.exit(done.returncode)
    summary = json.loads(done.stdout)
    if study.kind == "weak" and summary["method"] in ("ode", "exact"):
        print(f"A weak study cannot scale the method {summary['method']}.", file=sys.stderr)
        sys.exit(2)
    return summary


def seconds_per_message(books: Any) -> float:
    """What the master spends on an answer however short it is."""
    kind = "short_" if books["short_answers"] else ""
    return float(books[f"{kind}deal_seconds"] / max(books[f"{kind}answers"], 1))


def measured_row(summary: Any, alone: Any, weak: bool) -> Row:
    """Not all of a weak study's work grows with the ranks, so its speed-up counts what did."""
    ranks, seconds, books = summary["ranks"], summary["seconds"], summary["parallel"]
    work = books["compute_seconds"] / alone["parallel"]["compute_seconds"] if weak else 1
    speed_up = min(work, ranks) * alone["seconds"] / seconds
    core_seconds = ranks * summary["threads"] * seconds
    computing = books["compute_seconds"] / core_seconds
    writing = books["write_seconds"] / core_seconds
    return {
        "ranks": ranks,
        "seconds": seconds,
        "speed_up": speed_up,
        "efficiency": speed_up / ranks,
        "computing": computing,
        "waiting": max(0, 1 - computing - writing),
        "writing": writing,
        "serial_seconds": seconds - books["job_seconds"],
        "serial_share": 1 - books["job_seconds"] / seconds,
        "chunks": books["chunks"],
        "master_seconds_per_chunk": books["deal_seconds"] / max(books["answers"], 1),
        "master_seconds_per_message": seconds_per_message(books),
        "largest_stage_serial_share": max(books["serial_shares"], default=0),
        "threads": summary["threads"],
    }


def project(study: argparse.Namespace, rest: list[str]) -> None:
    """Recording slows a run down, so the runs that are timed are not recorded."""
    program = Path(shutil.which(study.program) or study.program).resolve()
    replay, record = program.with_name("jumpctl-replay"), study.output / "record.jsonl"
    projection = study.output / "projection.csv"
    projection.unlink(missing_ok=True)
    if not replay.exists():
        print(f"There is no projection, since {replay} is missing.", file=sys.stderr)
        return
    solve(study, study.most_ranks, [*rest, "--record", str(record)])
    threads = str(min(study.threads, CORES_PER_NODE))
    done = subprocess.run([replay, record, "--threads", threads], stdout=subprocess.PIPE)
    if done.returncode != 0:
        sys.exit(done.returncode)
    projection.write_bytes(done.stdout)


def write(path: Path, rows: list[Row]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows({key: f"{value:.6g}" for key, value in row.items()} for row in rows)


def main() -> None:
    study, rest = parse_arguments()
    study.output.mkdir(parents=True, exist_ok=True)
    weak = study.kind == "weak"
    summaries = []
    for ranks in sorted(
        {2**power for power in range(study.most_ranks.bit_length())} | {study.most_ranks}
    ):
        summaries.append(solve(study, ranks, rest))
        write(
            study.output / "scaling.csv",
            [measured_row(run, summaries[0], weak) for run in summaries],
        )
    print((study.output / "scaling.csv").read_text(), end="")
    project(study, rest)


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(f"scaling.py: {error}")
