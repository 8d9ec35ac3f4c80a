"""A check of the suite, and the lines that it reports."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from verification.reporting.outcome import Progress
from verification.solves.programme import SolveProgramme

Nature = Literal["verification", "comparison"]
Origin = Literal["closed form", "published"]
Verdict = Literal["pass", "miss", "no answer"]


class Series(NamedTuple):
    """The profile that a line sums up: the references and our values, at some positions."""

    position_label: str
    value_label: str
    positions: Sequence[float]
    references: Sequence[float]
    values: Sequence[float]


@dataclass(frozen=True, kw_only=True)
class Line:
    """One value computed here, and the band that it must lie in.

    Attributes:
        quantity: what is measured, in words.
        unit: of the value, the reference and the band.
        origin: the kind of reference, which `source` cites.
        value: None if the solve gave no answer.
        tolerance: the band from `low` to `high`, in words.
        criterion: by which the source judged failure, and so this does; empty where nothing fails.
        setup: what the source modelled, and where this differs.
    """

    quantity: str
    unit: str
    reference: float
    origin: Origin
    source: str
    value: float | None
    low: float
    high: float
    tolerance: str
    note: str = ""
    criterion: str = ""
    setup: str = ""
    series: Series | None = None

    @property
    def error(self) -> float | None:
        """As a share of the reference; where the reference is zero, the value itself."""
        if self.value is None or not math.isfinite(self.value):
            return None
        return self.value / self.reference - 1 if self.reference else self.value

    @property
    def verdict(self) -> Verdict:
        """Only a value inside the band passes."""
        if self.value is None or not math.isfinite(self.value):
            return "no answer"
        return "pass" if self.low <= self.value <= self.high else "miss"


@dataclass(frozen=True)
class Source:
    """Where some references come from, and how they were found. Its methods set a value against one of them."""

    citation: str
    origin: Origin = "closed form"
    criterion: str = ""
    setup: str = ""

    def within(
        self, quantity: str, value: float | None, reference: float, share: float, unit: str = "", note: str = ""
    ) -> Line:
        """The value must be within a share of the reference."""
        band = sorted((reference * (1 - share), reference * (1 + share)))
        return self.between(quantity, value, reference, band, f"{100 * share:g}%", unit, note)

    def under(self, quantity: str, value: float | None, limit: float, note: str = "") -> Line:
        """The value is an error, and must be under a limit."""
        return self.between(quantity, value, 0.0, (0.0, limit), f"under {limit:g}", "", note)

    def order(self, quantity: str, errors: Sequence[float | None], expected: float = 2.0) -> Line:
        """The errors on meshes that halve must fall at the expected order, or faster. The last two give the order."""
        *_, coarse, fine = errors
        observed = math.log2(abs(coarse / fine)) if coarse and fine else None
        listed = ", ".join("no answer" if error is None else f"{abs(error):.2g}" for error in errors)
        band = (0.9 * expected, math.inf)
        name = f"Observed order of {quantity}"
        return self.between(name, observed, expected, band, f"at least {band[0]:g}", note=f"Errors: {listed}.")

    def between(
        self,
        quantity: str,
        value: float | None,
        reference: float,
        band: Sequence[float],
        tolerance: str,
        unit: str = "",
        note: str = "",
    ) -> Line:
        """The value must lie in a band, which `tolerance` puts into words."""
        return Line(
            quantity=quantity,
            unit=unit,
            reference=float(reference),
            origin=self.origin,
            source=self.citation,
            value=None if value is None else float(value),
            low=float(band[0]),
            high=float(band[1]),
            tolerance=tolerance,
            note=note,
            criterion=self.criterion,
            setup=self.setup,
        )


@dataclass(frozen=True)
class FromSolves:
    """A check's lines, composed from solves that other checks and the figures may share."""

    compose: Callable[[SolveProgramme], Sequence[Line]]


@dataclass(frozen=True)
class Check:
    """A problem with a reference. An interrupted suite resumes at the next check.

    Attributes:
        name: "group" or "group/member".
        title: the problem, in words.
        measure: solves it, on all ranks together; or says which solves it needs.
        nature: verification against an exact answer, or comparison with another program or an experiment.
        full: whether it is left out of the default set, for its run time.
        also: other groups that it belongs to.
    """

    name: str
    title: str
    measure: Callable[[Progress], Sequence[Line]] | FromSolves
    nature: Nature = "verification"
    full: bool = False
    also: tuple[str, ...] = ()

    @property
    def groups(self) -> tuple[str, ...]:
        """The names that select it along with others."""
        group, _, _ = self.name.partition("/")
        return group, *self.also
