"""Each part of SBML, in a model whose mean at time 1 has a closed form.

Arrivals at the rate k(t) add a Poisson count whose mean is the integral of k. Where propensities
are linear, the mean solves the rate equation: a decay at the rate k leaves X(0) exp(-k).
"""

import math as maths
from pathlib import Path

import pytest
from harness import SIGMAS, example, numbers_in, refusal, report, run, settings, table
from sbml_text import element, event, math, parameter, reaction, rule, species, write_model

PATHS = 4000
X = species("X", 0)
CONCENTRATION = {"hasOnlySubstanceUnits": False}
NANOMOLE = element(
    "unitDefinition",
    element("listOfUnits", element("unit", kind="mole", exponent=1, scale=-9, multiplier=1)),
    id="nmol",
)


def arrivals(law, **options):
    return reaction("", "X", law, **options)


def has_mean(model, expected, *options, name="X"):
    course = report("simulate", model, "--end", 1, "--points", 2, "--trajectories", PATHS, *options)
    error = course[f"{name}-sd"][1] / maths.sqrt(PATHS)
    return course[f"{name}-mean"][1] == pytest.approx(expected, abs=SIGMAS * error + 1e-9)


def problem(text):
    Path("p.toml").write_text(f"sbml = 'm.xml'\nhorizon = {{ end = 1, stages = 2 }}\n{text}")
    return "p.toml"


MEANS = {
    "a smooth rate": (10 * (2 - maths.cos(1)), X, arrivals("10 * (1 + sin(time))")),
    # k = 20 exp(-t).
    "a rate rule": (
        20 * (1 - 1 / maths.e),
        X,
        parameter("k", 20),
        rule("k", "-k", "rateRule"),
        arrivals("k"),
    ),
    # The event fires at t = 1/2, and k is 5 from then on.
    "an event that sets a parameter from a variable": (
        2.5,
        X,
        parameter("k", 0),
        parameter("y", 0),
        rule("y", "2 * time", "rateRule"),
        event("y > 0.25", k="20 * y"),
        arrivals("k"),
    ),
    "a trigger that is not linear in time": (
        5,
        X,
        parameter("k", 0),
        event("time**2 > 0.25", k="20 * time"),
        arrivals("k"),
    ),
    "a fractional stoichiometry": (10, X, reaction("", {"X": 0.5}, 20)),
    "a stoichiometry with no small whole multiple": (
        maths.pi * 3,
        X,
        reaction("", {"X": maths.pi}, 3),
    ),
    "unequal conversion factors": (
        12,
        species("X", 0, conversionFactor="c"),
        species("Y", 0),
        parameter("c", 3),
        reaction("", "XY", 4),
    ),
    # This is a linear law on both sides of 20, so the mean solves dX/dt = 20 - X.
    "a law that is run by its sign": (20 + 30 / maths.e, species("X", 50), arrivals("20 - X")),
    "inverse functions": (4 * maths.pi, X, arrivals("4 * (arctan(1) + arccos(0) + arccot(1))")),
    "0 over 0": (0, X, species("Y", 0), reaction("Y", "", "Y"), arrivals("Y / (X + Y)")),
    # g(3) = (3 * 2 + 1) * 2.
    "nested functions": (
        14,
        X,
        arrivals("g(3)"),
        element("functionDefinition", math("lambda X, b: X * b + 1"), id="f"),
        element("functionDefinition", math("lambda b: f(b, 2) * 2"), id="g"),
    ),
    # a = 2 * 3, and X starts at 2 a.
    "initial assignments in any order": (
        12 + 6,
        species("X"),
        parameter("a"),
        parameter("b", 3),
        arrivals("a"),
        element("initialAssignment", math("2 * a"), symbol="X"),
        element("initialAssignment", math("2 * b"), symbol="a"),
    ),
    "a rule on the state": (
        20 * maths.exp(-1),
        species("X", 20),
        parameter("v"),
        rule("v", "X"),
        reaction("X", "", "v"),
    ),
    # The rate is 10 for the last 0.3.
    "a step in time": (3, X, arrivals("10 if time / 60 > 0.7 / 60 else 0")),
    "a boundary species keeps its fraction": (
        2.5,
        X,
        species("S", 0.25, boundaryCondition=True),
        reaction("S", "X", "10 * S"),
    ),
    "rarer functions": (
        maths.tanh(1) + maths.tan(1) + 2 + 6,
        X,
        arrivals("tanh(1) + tan(1) + log(100) + factorial(3)"),
    ),
    "another reaction's rate": (
        7,
        X,
        species("Y", 0),
        reaction("", "Y", "k", "s", {"k": 7}),
        arrivals("s"),
    ),
    # With Y = 30 - X, the mean obeys dX/dt = 30 - 3 X.
    "a reversible law": (
        10 + 20 * maths.exp(-3),
        species("X", 30),
        species("Y", 0),
        reaction("X", "Y", "cell * (2 * X - Y)", reversible=True),
    ),
    # The one pair reacts at the rate 2 * 1.
    "a law that is only marked reversible": (
        2 * maths.exp(-2),
        species("X", 2),
        reaction({"X": 2}, "", "X * (X - 1)", reversible=True),
    ),
    "names that expressions reserve": (
        6,
        X,
        parameter("N", 2),
        parameter("t", 3),
        arrivals("N * t if time < 5 else 0"),
    ),
    "a timed event on a parameter": (
        0.25 + 5.25,
        X,
        parameter("k", 0.5),
        arrivals("k"),
        event("time >= 0.5", k=10.5),
    ),
    # The first arrival stops all others, so the mean is its probability.
    "a state event on a parameter": (
        1 - maths.exp(-1.5),
        X,
        parameter("k", 1.5),
        arrivals("k"),
        event("X > 0", k=0),
    ),
    # X counts the arrivals of Y.
    "an event that counts": (
        5,
        X,
        species("Y", 0),
        parameter("n", 0),
        reaction("", "Y", 5),
        event("Y >= 1", Y=0, n="n + 1", X="n + 1"),
    ),
    "an event at the start": (9 + 1, X, arrivals(1), event("X < 1", X=9)),
    "a trigger that held before the start": (1, X, arrivals(1), event("time >= 0", held=True, X=9)),
    # The event of lower priority fires last, and its value stays.
    "priorities": (
        1,
        X,
        arrivals(0),
        event("time > 0", "last", element("priority", math(1)), X=1),
        event("time > 0", "first", element("priority", math(2)), X=2),
    ),
}


@pytest.mark.parametrize("feature", MEANS)
def test_the_mean_is_right_and_the_stored_problem_is_the_same(feature):
    expected, *parts = MEANS[feature]
    assert has_mean(write_model(*parts), expected)
    run("solve", problem("cost.terminal = 'X'"), "--method", "ode", "--trajectories", 0)
    direct = table("simulate", "p.toml", "--trajectories", 50)
    Path("m.xml").unlink()
    assert table("simulate", "p.h5", "--trajectories", 50) == direct


def test_a_sum_of_thousands_of_terms_is_read():
    text = Path(write_model(X, arrivals(1))).read_text()
    terms = "<apply><plus/>" + "<cn>0.001</cn>" * 4000 + "</apply>"
    Path("m.xml").write_text(text.replace("<cn>1</cn>", terms))
    assert has_mean("m.xml", 4)


@pytest.mark.parametrize(
    "law", ["-1 * X + 50", "-(2 * (X - 50) / 2)", "(X - 50) / -1", "-(-1 * (50 + -1 * X))"]
)
def test_a_reversible_law_keeps_the_noise_of_both_directions(law):
    """Each law is 50 - X: immigration and death, whose stationary law is Poisson with mean 50."""
    model = write_model(species("X", 50), arrivals(law, reversible=True))
    deviation = report("simulate", model, "--end", 5, "--trajectories", PATHS)["X-sd"][-1]
    assert deviation == pytest.approx(maths.sqrt(50), rel=SIGMAS / maths.sqrt(2 * PATHS))


def test_two_minus_signs_make_a_one_way_law():
    assert has_mean(
        write_model(X, arrivals("-(4 * (0 - 1) * (X + 1) / (X + 1))", reversible=True)), 4
    )


def test_another_signed_factor_keeps_its_sign_from_the_start():
    """The logarithm is close to -690, so this too is immigration and death with mean 50."""
    law = "-1 * ln((X + 1) / 1e300) * (50 - X) / 690"
    model = write_model(species("X", 50), arrivals(law, reversible=True))
    assert has_mean(model, 50)


def test_a_drawing_that_breaks_its_own_rules_is_passed_over():
    model = Path(write_model(X, arrivals(4)))
    level_3 = "http://www.sbml.org/sbml/level3/version1"
    packages = "".join(
        f'xmlns:{name}="{level_3}/{name}/version1" {name}:required="false" '
        for name in ("layout", "render")
    )
    stray = element("render:listOfGlobalRenderInformation", "<render:globalRenderInformation/>")
    model.write_text(
        model.read_text()
        .replace("<sbml ", f"<sbml {packages}")
        .replace("</model>", element("layout:listOfLayouts", stray) + "</model>")
    )
    assert has_mean(model, 4)


def test_units_scale_by_avogadro_or_are_read_as_molecules():
    parts = (species("X", initialConcentration=2, **CONCENTRATION), reaction("X", "", "cell * X"))
    molecules = 2e-9 * 1e-13 * 6.02214076e23
    assert has_mean(
        write_model(*parts, NANOMOLE, size=1e-13, units="nmol"), round(molecules) / maths.e
    )
    model = write_model(*parts, size=10, units="mole")
    assert has_mean(model, 20 / maths.e)
    assert "read as molecules" in run("simulate", model, "--end", 1, "--quiet").stderr
    assert has_mean(model, 100 / maths.e, *settings("import.substance=5"))
    assert "outside 0 to" in refusal("check", model, *settings("import.substance=declared"))


def test_the_system_size_leaves_imported_rates_alone():
    write_model(X, arrivals(4))
    assert has_mean(problem("N = 50"), 4)


def test_a_problem_file_sets_locals_starts_and_bounds():
    write_model(
        X,
        species("S", 1),
        parameter("k", 100),
        parameter("a", 1),
        parameter("b"),
        element("initialAssignment", math("a"), symbol="b"),
        arrivals("k * b * S", local={"k": 2}),
    )
    # The rate is k b S. A bound of 1 leaves the probability of an arrival, and a decaying S leaves
    # the integral of 2 exp(-t).
    for text, mean in {
        "controls = [{ name = 'c', set.r.k = 5 }]": 5,
        "controls = [{ name = 'c', set = { r_k = 5, a = 2, S = 3 } }]": 30,
        "parameters.a = 4\nspecies = { X = 10, S = 2 }": 26,
        "species.X.max = 1": 1 - maths.exp(-2),
        "reactions = [{ equation = 'S -> 0', rate = 1 }]": 2 - 2 / maths.e,
    }.items():
        assert has_mean(problem(text), mean), text
    assert has_mean("m.xml", 7 + 3, *settings("parameters.r.k=3", "species.X=7"))
    assert "did you mean 'r_k'" in refusal("check", problem("parameters.r_kk = 1"))
    assert "unknown species 'Y'" in refusal("check", "m.xml", *settings("species.Y=1"))


REFUSED = {
    "<algebraicRule>: an algebraic rule": (element("algebraicRule", math("X - 1")), arrivals(1)),
    "<reaction> 'r': a delay": (arrivals("delay(X, 1)"),),
    "<event> 'e': an event with a delay": (
        arrivals(1),
        event("X > 1", more=element("delay", math(2)), X=0),
    ),
    "<reaction> 'r': a fast reaction": (arrivals(1, fast=True),),
    "<assignmentRule> 'k': a delay": (parameter("k"), rule("k", "delay(X, 1)"), arrivals("k")),
    "<rateRule> 'k': a delay": (parameter("k", 1), rule("k", "delay(k, 1)", "rateRule")),
    "<eventAssignment> 'X' of the event 'e': a delay": (event("time > 1", X="delay(X, 1)"),),
    "<reaction> 'r': the model defines no 'k'": (arrivals("k"),),
    "<parameter> 'k': it has no value": (parameter("k"), arrivals("k")),
    "<reaction> 'r': the formula refers to itself": (arrivals("r"),),
    "in a circle": (parameter("a"), parameter("b"), rule("a", "b"), rule("b", "a"), arrivals("a")),
    "the function 'f' refers to itself": (
        element("functionDefinition", math("lambda a: f(a)"), id="f"),
        arrivals("f(1)"),
    ),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_simulated_is_refused_by_name(cause):
    message = refusal("check", write_model(X, *REFUSED[cause]))
    assert message.startswith("jumpctl: m.xml:") and cause in message


def test_the_import_opens_nothing_else_and_names_a_broken_line():
    text = Path(write_model(X, arrivals(1))).read_text()
    Path("other.txt").write_text("1")
    package = "http://www.sbml.org/sbml/level3/version1/qual/version1"
    declared = text.replace("level=", f'xmlns:qual="{package}" qual:required="true" level=')
    Path("m.xml").write_text(declared)
    assert "'qual' is declared but not used" in report("check", "m.xml")["notes"][0]
    for changed, cause in (
        (
            '<!DOCTYPE sbml [<!ENTITY one SYSTEM "other.txt">]>'
            + text.replace("<cn>1", "<cn>&one;"),
            "document type",
        ),
        (declared.replace("</model>", "<qual:listOfTransitions/></model>"), "'qual'"),
        (text.replace("</species>", ""), "m.xml:3: the SBML cannot be read"),
        ("<html></html>", "not an SBML file"),
    ):
        Path("m.xml").write_text(changed)
        assert cause in refusal("check", "m.xml")


def test_init_writes_a_problem_that_solves():
    Path("sub").mkdir()
    write_model(X, parameter("unused", 1), arrivals("k", local={"k": 2}))
    run("init", "m.xml", "-o", "sub/p.toml")
    text = Path("sub/p.toml").read_text()
    assert "# r_k = 2" in text and "unused" not in text
    # At half the rate the mean of X is t, and the cost is its integral over 5 units of time.
    assert report("solve", "sub/p.toml")["value"] == pytest.approx(5**2 / 2, rel=1e-3)
    assert "--force" in refusal("init", "-o", "sub/p.toml")
    Path("q.toml").write_text(run("init").stdout)
    assert report("solve", "q.toml", "--trajectories", 100)["cost"] > 0


def test_every_method_solves_with_events_and_ranks_agree():
    """The exact method's value is held to the SSA, and the other methods to that value."""
    solve = [
        "solve",
        example("dosed-infection"),
        *settings("open_loop.trajectories=2000", "fitted.states=50"),
        "--trajectories",
        4000,
    ]
    exact = report(*solve, "-o", "exact.h5", "--method", "exact")
    assert exact["cost"] == pytest.approx(exact["value"], abs=SIGMAS * exact["stderr"])
    assert exact["value"] < exact["open_loop"]["cost"] - SIGMAS * exact["open_loop"]["stderr"]
    run(*solve, "-o", "ranks.h5", "--method", "exact", ranks=2)
    assert numbers_in("ranks.h5") == numbers_in("exact.h5")
    for method in ("feedback", "hybrid", "fitted"):
        summary = report(
            *solve, "-o", f"{method}.h5", "--method", method, *settings(f"{method}.samples=64")
        )
        assert summary["cost"] == pytest.approx(
            exact["value"], abs=0.03 * exact["value"] + SIGMAS * summary["stderr"]
        )
