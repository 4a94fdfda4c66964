"""The files that SBML models come in, and imports that must not go wrong in silence."""

import gzip
import math
import zipfile
from pathlib import Path

import pytest
from harness import ROOT, SIGMAS, refusal, report, run, settings
from sbml_text import element, event, parameter, reaction, rule, species, write_model
from sbml_text import math as mathml

FAULTS = ROOT / "tests" / "problems" / "faults" / "sbml"
PATHS = 4000
COMP = 'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"'


def final(model, name, end, *options):
    """The mean at the end, with its sampling error."""
    course = report(
        "simulate", model, "--end", end, "--points", 2, "--trajectories", PATHS, *options
    )
    error = course[f"{name}-sd"][1] / math.sqrt(PATHS)
    return pytest.approx(course[f"{name}-mean"][1], abs=SIGMAS * error, rel=1e-6)


def decay():
    return Path(write_model(species("X", 100), reaction("X", "", "X"))).read_text()


@pytest.mark.parametrize(
    ("model", "name", "end", "mean"),
    [
        ("event-stores-time", "A", 5, 100 / math.e),
        ("missing-attribute", "A", 1, 100 / math.e),
        ("time-in-rule", "X", 5, 100 * (1 - math.exp(-5))),
        # X is 100 or 101 in the end, and the rates between them are as 100 to 101.
        ("logistic-irreversible", "X", 30, 100 + 100 / 201),
    ],
)
def test_the_mean_is_right(model, name, end, mean):
    assert final(FAULTS / f"{model}.xml", name, end) == mean
    assert report("check", FAULTS / f"{model}.xml")["warnings"] == []


def test_each_liberty_is_told():
    for model, kind, words in (
        ("missing-attribute", "notes", "'constant' is missing"),
        ("logistic-irreversible", "notes", "runs its reaction backward"),
        ("blocked-reaction", "warnings", "'R0' at H = 0"),
    ):
        assert any(words in line for line in report("check", FAULTS / f"{model}.xml")[kind])
    assert "warning: " in run("simulate", FAULTS / "blocked-reaction.xml", "--end", 1).stderr


def test_a_control_acts_through_an_initial_assignment():
    summary = report("solve", FAULTS / "control-inert.toml", "-o", "r.h5")
    assert summary["value"] == pytest.approx(1000 * math.exp(-2), rel=1e-4)
    assert (summary["policy"], summary["warnings"]) == ([1, 1], [])


def test_a_control_that_only_sets_a_start_is_warned_of():
    start = element("initialAssignment", mathml("dose"), symbol="X")
    write_model(species("X", 0), parameter("dose", 5), start, reaction("X", "", "X"))
    Path("p.toml").write_text("sbml = 'm.xml'\ninputs.dose = [5, 9]\ncost.running = 'dose + X'")
    assert "the input 'dose' changes nothing" in report("check", "p.toml")["warnings"][-1]


def test_rounding_is_warned_of_with_a_scale_that_init_takes():
    model = FAULTS / "rounded-to-zero.xml"
    (warning,) = report("check", model)["warnings"]
    assert "A from 0.4 to 0" in warning and "import.substance = 10," in warning
    assert final(model, "A", 1, "--simulator", "ode") == 0.4 / math.e
    run("init", model, "-o", "p.toml")
    assert report("check", "p.toml")["warnings"] == []
    assert final("p.toml", "A", 1) == 4 / math.e

    dosed = write_model(species("X", 1000), reaction("X", "", "X"), event("time > 0", X="X + 0.25"))
    (warning,) = report("check", dosed)["warnings"]
    assert "X in the event 'e' from 0.25 to 0" in warning and "= 100," in warning
    assert final(dosed, "X", 1, "--simulator", "ode") == 1000.25 / math.e

    halved = write_model(species("X", 10), reaction("X", "", "X"), event("time > 1", X="X / 2"))
    (warning,) = report("check", halved)["warnings"]
    assert "X in the event 'e' at about 5" in warning and "= 100," in warning
    assert report("check", halved, *settings("import.substance=100"))["warnings"] == []


@pytest.mark.parametrize(
    "trigger", ["log(X) >= 3", "root(X**3) >= 31622", "arctan(X) >= arctan(1000)"]
)
def test_a_whole_threshold_is_met_at_that_count(trigger):
    counter = (species("X", 990), species("seen", 0), reaction("", "X", 100))
    assert final(write_model(*counter, event(trigger, seen="X")), "seen", 1) == 1000


def test_a_mole_and_the_symbol_avogadro_cancel():
    start = element("initialAssignment", mathml("1e9 / avogadro"), symbol="X")
    model = write_model(species("X", 0), start, reaction("X", "", "X"), units="mole")
    checked = report("check", model, *settings("import.substance=declared"))
    assert checked["species"] == ["X starts at 1000000000"]


def test_events_of_equal_priority_fire_in_random_order():
    tie = element("priority", mathml(1))
    events = [event("time >= 1", name=f"e{k}", more=tie, k=k) for k in (2, 4)]
    model = write_model(species("X", 0), parameter("k", 0), reaction("", "X", "k"), *events)
    assert final(model, "k", 2) == 3
    Path("p.toml").write_text(
        "sbml = 'm.xml'\nhorizon = { end = 2, stages = 1 }\ncost.terminal = 'X'"
    )
    assert "the same priority" in refusal("solve", "p.toml", "--method", "exact")
    summary = report("solve", "p.toml", "--force")
    assert summary["cost"] == pytest.approx(3, abs=SIGMAS * summary["stderr"])


def test_a_model_in_which_nothing_reacts():
    model = write_model(parameter("a", 2), parameter("b"), rule("b", "a * time**2"))
    assert final(model, "b", 3) == 18


def test_packed_models():
    text = decay()
    Path("m.xml.gz").write_bytes(gzip.compress(text.encode()))
    with zipfile.ZipFile("one.omex", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("manifest.xml", "<omexManifest/>")
        archive.writestr("model/m.xml", text)
    for name, master in (("two.omex", "false"), ("marked.omex", "true")):
        with zipfile.ZipFile(name, "w") as archive:
            archive.writestr("manifest.xml", f'<content location="./b.xml" master="{master}"/>')
            archive.writestr("a.xml", text.replace("100", "7"))
            archive.writestr("b.xml", text)
    Path("p.toml").write_text("sbml = 'one.omex'")
    for name in ("m.xml.gz", "one.omex", "marked.omex", "two.omex#b.xml", "p.toml"):
        assert report("check", name)["species"] == ["X starts at 100"]
    assert "name one, as in 'two.omex#a.xml'" in refusal("check", "two.omex")
    assert 'sbml = "one.omex"' in run("init", "one.omex").stdout
    for name in ("m.xml.gz", "one.omex"):
        Path(name).write_bytes(Path(name).read_bytes()[:-30])
        assert "damaged" in refusal("check", name)
    Path("huge.gz").write_bytes(gzip.compress(bytes(65 << 20), 1))
    assert "larger than the limit" in refusal("check", "huge.gz")


def test_other_languages_are_recognised():
    Path("m.txt").write_text("# Decay.\nJ0: X -> ; k * X\nX = 10; k = 1\n")
    Path("p.yaml").write_text("format_version: 1\nproblems:\n- sbml_files:\n  - m.xml\n")
    Path("p.toml").write_text("sbml = 'm.txt'")
    for command in ("check", "init"):
        assert "antimony.writeSBMLFile" in refusal(command, "m.txt")
        assert "PEtab" in refusal(command, "p.yaml")
    assert "Antimony" in refusal("check", "p.toml")


def composed(source):
    parts = "".join(f'<comp:submodel comp:id="{name}" comp:modelRef="part"/>' for name in "ab")
    return f"""<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" {COMP}
        level="3" version="1">
        <model id="top"><comp:listOfSubmodels>{parts}</comp:listOfSubmodels></model>
        <comp:listOfExternalModelDefinitions>
        <comp:externalModelDefinition comp:id="part" comp:source="{source}"/>
        </comp:listOfExternalModelDefinitions></sbml>"""


def test_submodels_are_flattened_from_files_beside_the_model():
    Path("parts").mkdir()
    Path("parts/m.xml").write_text(decay().replace("<model", '<model id="decay"'))
    Path("parts/top.xml").write_text(composed("m.xml"))
    Path("p.toml").write_text("sbml = 'parts/top.xml'")
    assert final("parts/top.xml", "a__X", 1) == 100 / math.e
    assert final("p.toml", "b__X", 1, *settings("species.b__X=10")) == 10 / math.e
    for source, cause in (
        ("top.xml", "in a circle"),
        ("lost.xml", "cannot read"),
        ("urn:x", "not followed"),
    ):
        Path("parts/top.xml").write_text(composed(source))
        assert cause in refusal("check", "parts/top.xml")
