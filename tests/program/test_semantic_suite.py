"""The semantic cases of the SBML Test Suite, through the limit ODE."""

import csv
import json
import os
import subprocess
import xml.etree.ElementTree as ET
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from harness import ENVIRONMENT, SHARED, command

SUITE = SHARED / "sbml-semantic"
# This warning is about the jump process, so it excuses no gap in the ODE.
ROUNDING = "rounding to whole molecules"


def settings_of(case):
    lines = next(case.glob("*-settings.txt")).read_text().splitlines()
    return {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}


def names_in(text):
    return [name.strip() for name in text.split(",") if name.strip()]


def model_of(case):
    return max(case.glob("*-sbml-l*.xml"))


def compartments_of(case):
    """By the id of each species, with the prefixes of the submodels that it is in."""
    return {
        element.get("id"): element.get("compartment")
        for path in case.glob("*.xml")
        for element in ET.parse(path).iter()
        if element.tag.endswith("}species")
    }


def simulate(case, settings, observed, substance):
    end = float(settings["start"]) + float(settings["duration"])
    line = command(
        *("simulate", model_of(case), "--simulator", "ode", "--json", "--quiet", "--threads", 1),
        *("--end", end, "--points", int(settings["steps"]) + 1),
        *("--set", f"import.substance={substance}", "--set", f"observe={json.dumps(observed)}"),
    )
    return subprocess.run(line, capture_output=True, text=True, env=ENVIRONMENT, timeout=100)


def judge(case, substance=1):
    settings = settings_of(case)
    if not settings.get("duration") or float(settings["start"]) != 0:
        return "not a time course", ""
    compartments = compartments_of(case)
    sizes = {}
    for name in names_in(settings["concentration"]):
        prefix, mark, own = name.rpartition("__")
        sizes[name] = prefix + mark + compartments[own]
    names = names_in(settings["variables"])
    done = simulate(case, settings, sorted({*names, *sizes.values()}), substance)
    if done.returncode != 0:
        return "refused" if done.returncode == 2 else "crashed", done.stderr
    course = json.loads(done.stdout)
    with next(case.glob("*-results.csv")).open() as file:
        rows = [row for row in csv.reader(file) if row]
    expected = np.array(rows[1:], dtype=float)
    for column, name in enumerate(names, start=1):
        ours = np.array(course[f"{name}-mean"], dtype=float)
        if name in sizes or name in names_in(settings["amount"]):
            ours /= substance
        if name in sizes:
            ours /= np.array(course[f"{sizes[name]}-mean"], dtype=float)
        # JSON has null for whatever is not finite.
        wanted = np.where(np.isfinite(expected[:, column]), expected[:, column], np.nan)
        tolerances = {"rtol": float(settings["relative"]), "atol": float(settings["absolute"])}
        if not np.allclose(ours, wanted, equal_nan=True, **tolerances):
            lines = done.stderr.splitlines()
            is_warned = any(line.startswith("warning") and ROUNDING not in line for line in lines)
            return "warned" if is_warned else "wrong", name
    return "matches", ""


@pytest.mark.skipif(not SUITE.is_dir(), reason="the SBML Test Suite is not there")
def test_most_cases_match_and_none_is_silently_wrong():
    cases = sorted(path for path in SUITE.iterdir() if path.is_dir())
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts = dict(zip(cases, pool.map(judge, cases), strict=True))
    counts = Counter(verdict for verdict, _ in verdicts.values())
    print(counts)
    assert [case.name for case in cases if verdicts[case][0] in ("wrong", "crashed")] == []
    assert counts["matches"] >= 0.7 * len(cases)
