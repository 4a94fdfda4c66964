"""Runs the built program as a user would."""

import csv
import io
import json
import os
import subprocess
from pathlib import Path

import h5py

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("JUMPCTL", str(ROOT / "build" / "jumpctl"))
ENVIRONMENT = os.environ | {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
SIGMAS = 4
SHARED = Path(os.environ.get("JUMPCTL_SHARED", ROOT.parent / "shared")).resolve()


def example(name):
    return ROOT / "examples" / f"{name}.toml"


def command(*arguments, ranks=None):
    launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks else []
    return [*launcher, PROGRAM, *map(str, arguments)]


def run(*arguments, ranks=None, status=0, **options):
    done = subprocess.run(
        command(*arguments, ranks=ranks),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        env=ENVIRONMENT,
        timeout=600,
        **options,
    )
    assert done.returncode == status, done.stderr
    return done


def report(*arguments, ranks=None):
    return json.loads(run(*arguments, "--json", ranks=ranks).stdout)


def table(*arguments, ranks=None):
    return list(csv.DictReader(io.StringIO(run(*arguments, ranks=ranks).stdout)))


def refusal(*arguments, ranks=None):
    """The one message of a run that exits 2."""
    done = run(*arguments, ranks=ranks, status=2)
    (message,) = [line for line in done.stderr.splitlines() if line.startswith("jumpctl: ")]
    assert done.stdout == ""
    return message


def settings(*assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


def numbers_in(path):
    """The bytes of every dataset, but the summary, which has the timings."""
    found = {}

    def collect(name, item):
        if isinstance(item, h5py.Dataset) and name != "summary":
            found[name] = item[()].tobytes()

    with h5py.File(path) as result:
        result.visititems(collect)
    return found
