#!/usr/bin/env python3
"""A scaling study of one solve, under any launcher. It writes scaling.csv and projection.csv.

A strong study keeps the work fixed. A weak one gives each rank the same work, by raising the
method's samples and the final trajectories with the ranks. Options that are not listed here go to
"jumpctl solve".
"""

import argparse
import csv
import json
import math
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

Row = dict[str, float]

PROJECTED_RANKS = [2**power for power in range(1, 13)]
# How the master sizes chunks; see src/parallel/scheduler.cpp.
CHUNK_SECONDS = 0.1
CHUNKS_PER_SHARE = 3
LEAST_SECONDS_PER_RANK = 2e-5


def parse_arguments() -> tuple[argparse.Namespace, list[str]]:
    built = Path(__file__).resolve().parents[2] / "build" / "jumpctl"
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("kind", choices=["strong", "weak"])
    parser.add_argument("problem")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    parser.add_argument("--most-ranks", type=int, default=2, help="runs 1, 2, 4, ... and this many")
    parser.add_argument("--launcher", default="mpirun", help='the study adds "-n RANKS"')
    parser.add_argument(
        "--program", default=str(built) if built.exists() else shutil.which("jumpctl")
    )
    parser.add_argument("--method", default="hybrid")
    parser.add_argument("--samples", type=int, default=64, help="in a weak study, for each rank")
    parser.add_argument("--trajectories", type=int, default=20000, help="likewise")
    study, rest = parser.parse_known_args()
    if study.kind == "weak" and study.method not in ("feedback", "hybrid", "fitted"):
        parser.error("a weak study needs a method with samples: feedback, hybrid or fitted")
    if study.most_ranks < 1 or not study.program:
        parser.error("it needs at least one rank, and a jumpctl to run")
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
    if study.method in ("feedback", "hybrid", "fitted"):
        command += ["--set", f"{study.method}.samples={study.samples * scale}"]
    # A run that resumed would be timed for only a part of its work.
    for leftover in study.output.glob(f"ranks-{ranks}.h5.checkpoint*"):
        leftover.unlink()
    done = subprocess.run([*command, *rest], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
    if done.returncode != 0:
        sys.exit(done.returncode)
    return json.loads(done.stdout)


def seconds_per_message(books: Any) -> float:
    """What the master spends on an answer however short it is."""
    kind = "short_" if books["short_answers"] else ""
    return float(books[f"{kind}deal_seconds"] / max(books[f"{kind}answers"], 1))


def measured_row(summary: Any, alone: Any, weak: bool) -> Row:
    """Not all of a weak study's work grows with the ranks, so its speed-up counts what did."""
    ranks, seconds, books = summary["ranks"], summary["seconds"], summary["parallel"]
    work = books["compute_seconds"] / alone["parallel"]["compute_seconds"] if weak else 1
    speed_up = min(work, ranks) * alone["seconds"] / seconds
    computing = books["compute_seconds"] / (ranks * seconds)
    writing = books["write_seconds"] / (ranks * seconds)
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
    }


def projected_row(summary: Any, ranks: int, weak: bool) -> Row:
    """The measured run on more ranks. It leaves out the network, so it errs on the good side."""
    books = summary["parallel"]
    scale = ranks / summary["ranks"] if weak else 1
    compute, grains, jobs = books["compute_seconds"] * scale, books["grains"] * scale, books["jobs"]
    # Toward its end a job's chunks shrink geometrically, down to one grain.
    waves = CHUNKS_PER_SHARE * ranks * jobs
    chunks = min(grains, compute / CHUNK_SECONDS + waves * (1 + math.log(max(1, grains / waves))))
    chunks = min(chunks, jobs * ranks + compute / (LEAST_SECONDS_PER_RANK * ranks))
    # More ranks mean more messages, but the same numbers to fold.
    message = seconds_per_message(books)
    folding = max(0, books["deal_seconds"] / books["answers"] - message) * books["chunks"] * scale
    dealing = chunks * message + folding
    last_grains = jobs * compute / grains / 2
    seconds = (
        summary["seconds"] - books["job_seconds"] + max(compute / ranks, dealing) + last_grains
    )
    return {
        "ranks": ranks,
        "projected_seconds": seconds,
        "projected_efficiency": compute / (ranks * seconds),
    }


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
    if summaries[-1]["parallel"]["answers"] > 0:
        write(
            study.output / "projection.csv",
            [projected_row(summaries[-1], ranks, weak) for ranks in PROJECTED_RANKS],
        )


if __name__ == "__main__":
    main()
