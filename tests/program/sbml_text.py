"""Writes small SBML files, with formulas in Python's syntax."""

import ast
from pathlib import Path

OPERATORS = {
    ast.Add: "plus",
    ast.Sub: "minus",
    ast.USub: "minus",
    ast.Mult: "times",
    ast.Div: "divide",
    ast.Pow: "power",
    ast.Lt: "lt",
    ast.LtE: "leq",
    ast.Gt: "gt",
    ast.GtE: "geq",
}
SYMBOL = (
    '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/{0}">{0}</csymbol>'
)
LISTS = {
    "functionDefinition": "FunctionDefinitions",
    "unitDefinition": "UnitDefinitions",
    "compartment": "Compartments",
    "species": "Species",
    "parameter": "Parameters",
    "initialAssignment": "InitialAssignments",
    "assignmentRule": "Rules",
    "rateRule": "Rules",
    "algebraicRule": "Rules",
    "constraint": "Constraints",
    "reaction": "Reactions",
    "event": "Events",
}


def mathml(node):
    def apply(head, *operands):
        return f"<apply>{head}{''.join(map(mathml, operands))}</apply>"

    match node:
        case ast.Constant(value):
            return f"<cn>{value}</cn>"
        case ast.Name(name):
            return SYMBOL.format(name) if name in ("time", "avogadro") else f"<ci>{name}</ci>"
        case ast.UnaryOp(op, operand):
            return apply(f"<{OPERATORS[type(op)]}/>", operand)
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
            return apply(f"<{OPERATORS[type(op)]}/>", left, right)
        case ast.IfExp(test, body, other):
            piece = f"<piece>{mathml(body)}{mathml(test)}</piece>"
            return f"<piecewise>{piece}<otherwise>{mathml(other)}</otherwise></piecewise>"
        case ast.Lambda(arguments, body):
            bound = "".join(f"<bvar><ci>{argument.arg}</ci></bvar>" for argument in arguments.args)
            return f"<lambda>{bound}{mathml(body)}</lambda>"
        case ast.Call(ast.Name("delay"), operands):
            return apply(SYMBOL.format("delay"), *operands)
        case ast.Call(ast.Name(name), operands):
            return apply(f"<ci>{name}</ci>" if name in "fg" else f"<{name}/>", *operands)


def math(formula):
    body = mathml(ast.parse(str(formula), mode="eval").body)
    return f'<math xmlns="http://www.w3.org/1998/Math/MathML">{body}</math>'


def element(tag, content="", **attributes):
    values = {
        key: str(value).lower() if isinstance(value, bool) else value
        for key, value in attributes.items()
    }
    listed = "".join(f' {key}="{value}"' for key, value in values.items() if value is not None)
    return f"<{tag}{listed}>{content}</{tag}>"


def species(name, amount=None, **attributes):
    usual = {"hasOnlySubstanceUnits": True, "boundaryCondition": False, "constant": False}
    return element(
        "species", id=name, compartment="cell", initialAmount=amount, **usual | attributes
    )


def parameter(name, value=None):
    return element("parameter", id=name, value=value, constant=False)


def rule(name, formula, kind="assignmentRule"):
    return element(kind, math(formula), variable=name)


def reaction(reactants, products, law, name="r", local=None, **attributes):
    """A side is a dictionary of stoichiometries, or a string of one-letter names."""
    content = ""
    for tag, side in (("listOfReactants", reactants), ("listOfProducts", products)):
        pairs = side.items() if isinstance(side, dict) else [(letter, 1) for letter in side]
        listed = "".join(
            element("speciesReference", species=key, stoichiometry=number, constant=True)
            for key, number in pairs
        )
        content += element(tag, listed) if listed else ""
    own = "".join(
        element("localParameter", id=key, value=value) for key, value in (local or {}).items()
    )
    content += element(
        "kineticLaw", math(law) + (element("listOfLocalParameters", own) if own else "")
    )
    return element(
        "reaction", content, id=name, **{"reversible": False, "fast": False} | attributes
    )


def event(when, name="e", more="", held=False, **assignments):
    changes = "".join(
        element("eventAssignment", math(value), variable=key) for key, value in assignments.items()
    )
    trigger = element("trigger", math(when), initialValue=held, persistent=True)
    return element(
        "event",
        trigger + more + element("listOfEventAssignments", changes),
        id=name,
        useValuesFromTriggerTime=True,
    )


def write_model(*parts, size=1, units="item"):
    """Writes m.xml, with each part on a line of its own."""
    parts = (*parts, element("compartment", id="cell", size=size, constant=True))
    lists = {title: [] for title in LISTS.values()}
    for part in parts:
        lists[LISTS[part[1:].replace(">", " ").split()[0]]].append(part)
    body = "".join(
        element(f"listOf{title}", "".join(f"\n{part}" for part in items))
        for title, items in lists.items()
        if items
    )
    model = element("model", body, substanceUnits=units)
    namespace = "http://www.sbml.org/sbml/level3/version1/core"
    Path("m.xml").write_text(element("sbml", model, xmlns=namespace, level=3, version=1))
    return "m.xml"
