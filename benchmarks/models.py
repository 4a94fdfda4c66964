"""Mass-action models that every simulator in the comparison can run."""

import json
import random
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Reaction:
    """Fires at rate times the reactants' counts. No reactant repeats, so all conventions agree."""

    reactants: tuple[str, ...]
    products: tuple[str, ...]
    rate: float


@dataclass(frozen=True)
class Model:
    name: str
    start: dict[str, int]
    reactions: list[Reaction]
    end: float

    def toml(self) -> str:
        lines = ["[species]", *(f"{name} = {count}" for name, count in self.start.items())]
        for reaction in self.reactions:
            equation = f"{' + '.join(reaction.reactants)} -> {' + '.join(reaction.products)}"
            lines += [
                "[[reactions]]",
                f"equation = {json.dumps(equation)}",
                f"rate = {reaction.rate}",
            ]
        return "\n".join([*lines, "[horizon]", f"end = {self.end}", "stages = 1", ""])


def molecules(side: str) -> tuple[str, ...]:
    names: list[str] = []
    for term in side.split("+"):
        *number, name = term.split()
        if name != "0":
            names += [name] * int(number[0] if number else 1)
    return tuple(names)


def from_example(name: str, size: float, end: float) -> Model:
    """An example under its base parameters and without bounds, which the peers do not have."""
    problem = tomllib.loads((ROOT / "examples" / f"{name}.toml").read_text())
    start = {
        species: round(entry["density"] * size) if isinstance(entry, dict) else entry
        for species, entry in problem["species"].items()
    }
    reactions = []
    for entry in problem["reactions"]:
        reactants, products = map(molecules, entry["equation"].split("->"))
        rate = problem.get("parameters", {}).get(entry["rate"], entry["rate"])
        reactions.append(Reaction(reactants, products, rate * size ** (1 - len(reactants))))
    return Model(name, start, reactions, end)


def random_network(species: int, end: float) -> Model:
    """Three reactions for each species: a source, a conversion, and a binding that removes one."""
    dice = random.Random(1)
    names = [f"s{i}" for i in range(species)]
    reactions = []
    for name in names:
        successor, partner = dice.sample([other for other in names if other != name], 2)
        reactions += [
            Reaction((), (name,), dice.uniform(50, 150)),
            Reaction((name,), (successor,), dice.uniform(0.5, 1.5)),
            Reaction((name, partner), (partner,), dice.uniform(0.005, 0.015)),
        ]
    return Model(f"{len(reactions)} reactions", dict.fromkeys(names, 100), reactions, end)
