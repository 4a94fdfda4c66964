"""Reads, applies and draws the control policies that jumpctl computes.

result = jumpctl.load("policy.h5")
result.stages[2].policy
result.act(2, {"prey": [70, 80], "predator": [30, 30]}).name
result.figure("policy").savefig("policy.pdf")
"""

from ._program import Error
from ._result import Actions, Result, Stage, load

__all__ = ["Actions", "Error", "Result", "Stage", "load"]
