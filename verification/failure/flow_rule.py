"""What a report says of the flow rule."""

from dataclasses import replace

from verification.case.sections import CollapseSolver
from verification.reporting.outcome import Outcome

_WARNING = (
    "Davis's flow rule stands in for the given dilation angle. It is usually on the safe side for a slope. But its "
    "flow dilates, which wedges a body between walls, and can make that far stronger than it is. Leave "
    "solver.flow_rule out to see the answer without it."
)
_METHOD = (
    "Flow follows Davis's rule (1968): it is associated, and each cohesion and tan φ is multiplied by "
    "cos φ cos ψ / (1 - sin φ sin ψ). Strength reduction first divides tan φ and tan ψ, which is variant B of "
    "Tschuchnigg, Schweiger and Sloan (2015). Interfaces and thin materials keep their own rule."
)


def naming_flow_rule(outcome: Outcome, solver: CollapseSolver) -> Outcome:
    """The outcome with its flow rule in the summary; and wherever a reader looks, if that is not the default."""
    named = replace(outcome, numerical={**(outcome.numerical or {}), "flow_rule": solver.flow_rule})
    if solver.flow_rule != "davis":
        return named
    return replace(
        named,
        headline=f"{outcome.headline} That is with Davis's flow rule.",
        warnings=[_WARNING, *outcome.warnings],
        method=[*outcome.method, _METHOD],
    )
