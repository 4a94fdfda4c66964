"""Files as editors and spreadsheets save them, and files past the limits."""

import resource
import unicodedata
from pathlib import Path

import pytest
from harness import refusal, report, run, table
from sbml_text import element, math, parameter, reaction, rule, species, write_model

CLEAN = """
[species]
"Räuber" = 1000
B = 100
[parameters]
k = 0.5
[[reactions]]
equation = "2 Räuber -> 0"
rate = "k / 1000"
[[reactions]]
equation = "B -> 0"
rate = "k"
[[controls]]
name = "slow"
[[controls]]
name = "fast"
set = { k = 2 }
[horizon]
end = 1
stages = 2
[cost]
running = "abs(B - 60)"
"""
WIDE = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


def rows(text, encoding="utf-8"):
    Path("p.toml").write_bytes(text.encode(encoding))
    return run("simulate", "p.toml", "--trajectories", 20, "--points", 3, "--quiet")


def test_a_problem_reads_the_same_however_it_is_saved():
    clean = rows(CLEAN).stdout
    for encoding in [*WIDE, "cp1252"]:
        for ending in ("\r\n", "\r"):
            done = rows(CLEAN.replace("\n", ending), encoding)
            assert done.stdout == clean
            assert ("p.toml:3: the file is not UTF-8" in done.stderr) == (encoding == "cp1252")
    for old, new in (
        ('"Räuber" =', "Räuber ="),
        ("->", "→"),
        (" ", "\u00a0"),
        ('"Räuber" =', "\u00a0Räuber\u00a0="),
        ("> 0", "> ∅"),
        ("2 Räuber", "2Räuber"),
        ("= 1000", "= 1e3"),
        ("= 100\n", "= 100.0\n"),
        ("= 100\n", '= "100"\n'),
        ("0.5", '" 0.5"'),
        ("stages = 2", "stages = '2'"),
        ("k", "κ"),
    ):
        assert rows(CLEAN.replace(old, new)).stdout == clean, new


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.5", "0,5", "decimal point"),
        ("0.5", '"0,5"', "decimal point"),
        ('"slow"', "“slow”", "straight quotation"),
    ],
)
def test_a_habit_that_cannot_be_read_is_named(old, new, cause):
    Path("p.toml").write_text(CLEAN.replace(old, new))
    assert cause in refusal("check", "p.toml")


def test_a_model_reads_the_same_in_any_encoding():
    text = Path(write_model(species("X", 9), reaction("X", "", "X"))).read_text()
    clean = report("check", "m.xml")
    for encoding in [*WIDE, "cp1252"]:
        Path("m.xml").write_bytes(
            f'<?xml version="1.0" encoding="{encoding}"?><!-- é -->{text}'.encode(encoding)
        )
        assert report("check", "m.xml") == clean


@pytest.fixture
def act():
    Path("p.toml").write_text(CLEAN)
    run(
        "solve",
        "p.toml",
        "--method",
        "hybrid",
        "--set",
        "hybrid.pilot_trajectories=40",
        "--set",
        "hybrid.near=1e9",
        "--set",
        "open_loop.trajectories=50",
        "--set",
        "hybrid.samples=4",
        "--trajectories",
        0,
    )

    def answer(text, encoding="utf-8", command=report):
        Path("s.csv").write_bytes(text.encode(encoding))
        return command("act", "p.h5", "--states", "s.csv")

    return answer


def test_a_table_reads_the_same_however_it_is_saved(act):
    text = "stage,Räuber,B\n1,1000,70\n1,500,40\n"
    clean = act(text)
    assert [row["state"]["Räuber"] for row in clean["rows"]] == [1000, 500]
    for encoding in [*WIDE, "cp1252", "cp850", "mac-roman"]:
        assert act(text.replace("\n", "\r\n"), encoding) == clean
    for variant in (
        unicodedata.normalize("NFD", text),
        text.upper().replace(",", " \t"),
        "Counts, in May; by stage\n\nb;note;RÄUBER;Stage;\n70,0;a, b;1 000;1\n;;;;\n40.0;;5e2;1;\n",
        'sep=,\n"stage","Räuber","B"\n"1","1E+03","70",,\n1,+500,39.99999999999999\n',
    ):
        assert act(variant) == clean, variant
    assert [
        row["note"] for row in act("Title\nnote;B;Räuber;stage\na, b;1;1;1", command=table)
    ] == ["a, b"]


def test_an_ambiguous_table_is_refused(act):
    for text, cause in (
        ("stage;Räuber;B\n1;1.000;70", "s.csv:2: '1.000' in the column 'Räuber' is ambiguous"),
        ('stage,Räuber,B\n1,"1,000",70', "ambiguous"),
        ("stage,Räuber,B\n1,1,000,70", "s.csv:2: the row has 4 cells"),
        ("stage,Räuber,B,b\n1,1,1,1", "two columns"),
        ("Title\nstage,Rauber,B\n1,1,1", "s.csv:2: the header has no column 'Räuber'"),
        ("PK\3\4", "workbook"),
    ):
        assert cause in act(text, command=refusal)


def toml(text):
    Path("big.toml").write_text(text)
    return "big.toml"


def law(text, more=""):
    return toml(f"species.X = 1\n{more}\n[[reactions]]\nequation = 'X -> 0'\nrate = '{text}'")


def model_with(law_text):
    text = Path(write_model(species("X", 1), reaction("X", "", 1))).read_text()
    Path("m.xml").write_text(text.replace("<cn>1</cn>", law_text))
    return "m.xml"


def numbered(template, count):
    return [template.format(i) for i in range(count)]


def doubling(count):
    return "formulas.f0 = 'X'\n" + "".join(
        f"formulas.f{i + 1} = 'f{i} + f{i}'\n" for i in range(count)
    )


PAST_A_LIMIT = {
    "file size": lambda: toml("#" * (65 << 20)),
    "an endless file": lambda: "/dev/zero",
    "values": lambda: toml("a = [" + "1," * 30_000_000 + "]"),
    "depth": lambda: law("(" * 100_000 + "1"),
    "formulas that double": lambda: law("f60", doubling(60)),
    "all expressions": lambda: law(
        "1", doubling(12) + "".join(numbered("formulas.g{} = 'f12'\n", 2000))
    ),
    "species": lambda: toml("[species]\n" + "".join(numbered("X{} = 1\n", 50_000))),
    "reactions": lambda: toml(
        "species.X = 1\n" + "[[reactions]]\nequation = 'X -> 0'\nrate = 1\n" * 50_000
    ),
    "stages": lambda: law("1", "horizon = { end = 1, stages = 1e9 }"),
    "XML depth": lambda: model_with(
        "<apply><minus/>" * 100_000 + "<cn>1</cn>" + "</apply>" * 100_000
    ),
    "XML terms": lambda: model_with("<apply><plus/>" + "<cn>1</cn>" * 1_000_000 + "</apply>"),
    "XML elements": lambda: model_with("<a/>" * 10_000_000),
    "XML species": lambda: write_model(*numbered(species("X{}", 1), 50_000)),
    "XML reactions": lambda: write_model(
        species("X", 1), *numbered(reaction("X", "", 1, "r{}"), 50_000)
    ),
    "rules that double": lambda: write_model(
        *numbered(parameter("p{}", 1), 61), *[rule(f"p{i + 1}", f"p{i} + p{i}") for i in range(60)]
    ),
    "functions that double": lambda: write_model(
        species("X", 1),
        element("functionDefinition", math("lambda a: a + a"), id="f"),
        reaction("X", "", "f(" * 60 + "X" + ")" * 60),
    ),
}


def within_a_gigabyte():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_a_limit_is_named_within_a_gigabyte(limit):
    message = run("check", PAST_A_LIMIT[limit](), status=2, preexec_fn=within_a_gigabyte).stderr
    assert ("from 1 to 10000" if limit == "stages" else "limit") in message


@pytest.mark.parametrize("method", ["exact", "feedback"])
def test_so_is_that_of_the_states(method):
    file = toml(CLEAN + f"[{method}]\nbox = {{ 'Räuber' = [0, 1e6], B = [0, 1e6] }}")
    assert (
        "limit"
        in run("solve", file, "--method", method, status=2, preexec_fn=within_a_gigabyte).stderr
    )
