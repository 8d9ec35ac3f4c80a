"""How a push is reported that first completes a stage, and then raises the weight: exposed fill's, and a model's."""

import math
from collections.abc import Sequence

from verification.failure.criteria import Curve
from verification.reporting.outcome import Summary


def shown_share(load_factor: float) -> str:
    """A load factor under 1 as a percentage, rounded down, so that 0.9996 is not shown as 100%."""
    return f"{math.floor(1000 * load_factor) / 10:.1f}%"


def curve_table(curve: Curve, column: str, displacements: Sequence[float]) -> list[Summary]:
    """The push, one row a step, with each step's displacement in m under the name `column`."""
    return [
        {
            "step": number,
            "load_factor": step.load_factor,
            column: displacement,
            "force_ratio": step.force_ratio,
            "converged": step.converged,
            "iterations": step.iterations,
        }
        for number, (step, displacement) in enumerate(zip(curve.steps, displacements, strict=True), start=1)
    ]
