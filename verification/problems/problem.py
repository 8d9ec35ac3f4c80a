"""What a kind of problem offers the front door."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from verification.case.inputs import Case
from verification.case.vary import Limits
from verification.reporting.outcome import Chart, Outcome, Progress
from verification.studies.refinement import Refinement

if TYPE_CHECKING:
    from meshes import Mesh


def on_demand(module: str, name: str) -> Callable[..., Any]:
    """A function whose module loads at the first call, so that `calc` starts quickly and works without the solver."""
    return lambda *arguments, **options: getattr(import_module(module), name)(*arguments, **options)


class Search[C: Case](Protocol):
    """Finds the value of an input, or of the kind's usual one, at which failure starts."""

    def __call__(
        self, case: C, key: str | None, limits: Limits | None, progress: Progress, /, *, factor: float = 1.0
    ) -> Outcome:
        """Each trial is judged under `factor` times its load."""


@dataclass(frozen=True, kw_only=True)
class Problem[C: Case]:
    """One kind of case, with its examples by name, its commands, and the chart for a sweep of each command.

    `calc_together` gives what `calc` does for each of many cases, but sooner. A kind with no model has no `run`;
    one with a model has a `refinement` and a `mesh` too. `as_model` restates a case as the tables of kind "model".
    """

    case: type[C]
    examples: Mapping[str, Path]
    calc: Callable[[C], Outcome]
    chart: Callable[[C, str], Chart]
    calc_together: Callable[[Sequence[C]], Sequence[Outcome]] | None = None
    run: Callable[[C, Progress], Outcome] | None = None
    mesh: Callable[[C], Mesh | None] | None = None
    as_model: Callable[[C, Mesh], dict[str, Any]] | None = None
    has_closed_forms: bool = True
    refinement: Refinement[C] | None = None
    onset: Search[C] | None = None
