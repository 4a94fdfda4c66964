"""Each simulator behind one call: the final counts of some trajectories of a model.

Set-up, such as compiling a model, happens when a simulator is made, and is not timed.
"""

from collections.abc import Callable

import gillespy2
import numpy as np
import rebop
import roadrunner
from models import Model
from numpy.typing import NDArray

Counts = NDArray[np.float64]
Simulate = Callable[[int], Counts]


def with_rebop(model: Model, sparse: bool) -> Simulate:
    network = rebop.Gillespie()
    for reaction in model.reactions:
        network.add_reaction(reaction.rate, reaction.reactants, reaction.products)
    # The wrapper's run() builds an xarray for each trajectory; the engine is timed without that.
    engine = network.gillespie
    engine.set_init(model.start)

    def simulate(trajectories: int) -> Counts:
        runs = (
            engine.run(model.end, 1, params={}, seed=seed, sparse=sparse)[1]
            for seed in range(trajectories)
        )
        return np.array([[run[name][-1] for name in model.start] for run in runs], dtype=float)

    return simulate


def with_gillespy2(model: Model) -> Simulate:
    network = gillespy2.Model(name="benchmark")
    for name, count in model.start.items():
        network.add_species(
            gillespy2.Species(name=f"x_{name}", initial_value=count, mode="discrete")
        )
    for i, reaction in enumerate(model.reactions):
        rate = gillespy2.Parameter(name=f"k_{i}", expression=repr(float(reaction.rate)))
        network.add_parameter(rate)
        reactants, products = (
            {f"x_{name}": side.count(name) for name in side}
            for side in (reaction.reactants, reaction.products)
        )
        network.add_reaction(
            gillespy2.Reaction(name=f"r_{i}", reactants=reactants, products=products, rate=rate)
        )
    network.timespan(np.linspace(0, model.end, 2))
    solver = gillespy2.SSACSolver(model=network)

    def simulate(trajectories: int) -> Counts:
        runs = network.run(solver=solver, number_of_trajectories=trajectories, seed=1)
        return np.array(
            [[run[f"x_{name}"][-1] for name in model.start] for run in runs], dtype=float
        )

    return simulate


def as_sbml(model: Model) -> str:
    def references(tag: str, names: tuple[str, ...]) -> str:
        items = "".join(
            f'<speciesReference species="{name}" stoichiometry="{names.count(name)}"/>'
            for name in dict.fromkeys(names)
        )
        return f"<{tag}>{items}</{tag}>" if names else ""

    species = "".join(
        f'<species id="{name}" compartment="cell" initialAmount="{count}" '
        'hasOnlySubstanceUnits="true"/>'
        for name, count in model.start.items()
    )
    reactions = "".join(
        f'<reaction id="r_{i}" reversible="false">'
        f"{references('listOfReactants', reaction.reactants)}"
        f"{references('listOfProducts', reaction.products)}"
        '<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/>'
        f"<cn>{reaction.rate:.17f}</cn>{''.join(f'<ci>{name}</ci>' for name in reaction.reactants)}"
        "</apply></math></kineticLaw></reaction>"
        for i, reaction in enumerate(model.reactions)
    )
    return (
        '<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>'
        '<listOfCompartments><compartment id="cell" size="1"/></listOfCompartments>'
        f"<listOfSpecies>{species}</listOfSpecies><listOfReactions>{reactions}</listOfReactions>"
        "</model></sbml>"
    )


def with_roadrunner(model: Model) -> Simulate:
    runner = roadrunner.RoadRunner(as_sbml(model))
    runner.setIntegrator("gillespie")
    runner.integrator.variable_step_size = False
    runner.integrator.seed = 1

    def final_counts() -> Counts:
        runner.reset()
        return np.array(runner.simulate(0, model.end, 2, list(model.start))[-1])

    return lambda trajectories: np.array([final_counts() for _ in range(trajectories)])


PEERS: dict[str, Callable[[Model], Simulate]] = {
    "rebop, dense": lambda model: with_rebop(model, sparse=False),
    "rebop, sparse": lambda model: with_rebop(model, sparse=True),
    "GillesPy2, C++": with_gillespy2,
    "libRoadRunner": with_roadrunner,
}
