"""Records, their replay, and the scaling studies that use it."""

import csv
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import ENVIRONMENT, PROGRAM, ROOT, example, numbers_in, refusal, report, run, settings

HEADER = {"format": "jumpctl record", "format_version": 1}
END = {"event": "end"}
FEW = [*settings("open_loop.trajectories=512"), "--trajectories", 1000]


def replay(*arguments, status=0):
    done = subprocess.run(
        [Path(PROGRAM).with_name("jumpctl-replay"), *map(str, arguments)],
        capture_output=True,
        text=True,
    )
    assert done.returncode == status, done.stderr
    rows = csv.DictReader(io.StringIO(done.stdout))
    return done.stderr if status else [{key: float(row[key]) for key in row} for row in rows]


def write_record(*events):
    lines = (json.dumps(line, separators=(",", ":")) for line in (HEADER, *events, END))
    Path("r.jsonl").write_text("\n".join(lines))
    return "r.jsonl"


def job(seconds):
    shape = {"units": len(seconds), "grain": 1, "max_chunk": len(seconds), "row": 0}
    times = {"saving": 0, "fold_seconds": 0, "seconds": seconds}
    return {"event": "job", "lengths": [1] * len(seconds)} | shape | times


@pytest.mark.parametrize("threads", [1, 8, 64])
def test_equal_units_follow_amdahls_law(threads):
    record = write_record({"event": "serial", "seconds": 2}, job([1] * 256))
    for row in replay(record, "--cores", "1,8,64,256,1024", "--threads", threads):
        seconds = 2 + max(256 / row["cores"], 1)
        assert row["projected_seconds"] == pytest.approx(seconds, abs=0.01)
        assert row["projected_efficiency"] == pytest.approx(258 / seconds / row["cores"], rel=0.01)


def test_a_broadcast_takes_the_networks_time_and_a_write_only_what_it_outlasts():
    gigabyte = write_record({"event": "broadcast", "bytes": 10**9})
    (row,) = replay(gigabyte, "--cores", 128)
    # It is sent at 100 Gbit/s, and then copied at 5 GB/s.
    assert row["projected_seconds"] == pytest.approx(0.08 + 0.2, rel=1e-3)
    record = write_record({"event": "write", "seconds": 3}, job([1] * 8), {"event": "wait"})
    rows = replay(record, "--cores", "1,8")
    assert [row["projected_write_seconds"] for row in rows] == pytest.approx([0, 2], abs=0.01)


@pytest.mark.parametrize("method", ["hybrid", "exact"])
def test_a_record_changes_no_bit_and_holds_the_work_of_all_ranks(method):
    solve = ["solve", example("birth-death-a2"), "--method", method, *FEW]
    run(*solve, "-o", "plain.h5")
    summary = report(*solve, "-o", "r.h5", "--record", "r.jsonl", ranks=2)
    assert numbers_in("r.h5") == numbers_in("plain.h5")
    (alone,) = replay("r.jsonl", "--cores", 1)
    # Both are sums of the same readings, apart from what grains save by being computed together.
    assert 0.2 < alone["projected_busiest_seconds"] / summary["parallel"]["compute_seconds"] < 1.01


def test_a_record_replaces_nothing_else():
    shutil.copy(example("birth-death-a1"), "p.toml")
    solve = ["solve", "p.toml", "--method", "ode", "--trajectories", 0, "-o", "r.h5", "--record"]
    assert "no record" in refusal(*solve, "p.toml", ranks=2)
    assert "cannot write" in refusal(*solve, "missing/r.jsonl")
    assert list(Path().iterdir()) == [Path("p.toml")]
    assert "differ" in refusal(*solve, "r.h5")
    assert "no record" in run(*solve, "./r.h5", status=2).stderr
    assert numbers_in("r.h5")


def test_only_a_run_that_starts_afresh_is_recorded():
    solve = ["solve", example("birth-death-a1"), "--method", "hybrid", *FEW, "--record", "r.jsonl"]
    run(*solve, "-o", "r.h5")
    whole = Path("r.jsonl").read_bytes()
    assert "no new record" in run(*solve, "-o", "r.h5", "--quiet").stderr
    run(*solve, "-o", "again.h5", "--time-limit", 0, status=75)
    assert "no new record" in run(*solve, "-o", "again.h5", ranks=2).stderr
    assert Path("r.jsonl").read_bytes() == whole


def test_a_damaged_record_is_refused_by_line():
    assert "r.jsonl:3: " in replay(write_record(job([1]), job([1]) | {"units": 5}), status=2)
    Path("cut.jsonl").write_text(Path(write_record(job([1]))).read_text().rpartition("\n")[0])
    assert "cut.jsonl:2: the record is cut short" in replay("cut.jsonl", status=2)
    assert "epidemic.toml:1: " in replay(example("epidemic"), status=2)


@pytest.mark.parametrize("kind, method", [("strong", "hybrid"), ("weak", "neural")])
def test_a_scaling_study_runs_under_plain_mpirun(kind, method):
    study = [sys.executable, ROOT / "jobs/cluster/scaling.py", kind, example("birth-death-a2")]
    options = ["-o", "study", "--method", method, "--effort", "0.1", *map(str, FEW)]
    subprocess.run(
        [*study, *options, "--launcher", "mpirun --oversubscribe", "--program", PROGRAM],
        env=ENVIRONMENT,
        check=True,
    )
    one, two = csv.DictReader(Path("study/scaling.csv").read_text().splitlines())
    assert (one["ranks"], one["speed_up"], two["ranks"]) == ("1", "1", "2")
    if kind == "strong":
        assert float(two["efficiency"]) == pytest.approx(
            float(one["seconds"]) / float(two["seconds"]) / 2, rel=1e-4
        )
    assert 0 < float(two["largest_stage_serial_share"]) < 1
    effort = report("evaluate", "study/ranks-2.h5", "--trajectories", 10)["effort"]
    assert effort == (0.2 if kind == "weak" else 0.1)
    *_, last = csv.DictReader(Path("study/projection.csv").read_text().splitlines())
    assert last["ranks"] == "4096" and 0 < float(last["projected_efficiency"]) < 0.1


def test_a_record_leaves_out_the_periodic_saves():
    """A long run saves many times, and the same run on a thousand cores would not."""

    def writes(seconds):
        solve = ("solve", example("predator-prey"), "--method", "open-loop", "--force", *FEW)
        run(*solve, "--record", "r.jsonl", "--checkpoint-every", seconds)
        return Path("r.jsonl").read_text().count('"event":"write"')

    assert 0 < writes(0.001) <= writes(1000)
