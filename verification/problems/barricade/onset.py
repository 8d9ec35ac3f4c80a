"""Search one input for the value at which a barricade starts to fail, beside the closed forms' value."""

from dataclasses import dataclass

import fem
from verification.case.inputs import InputError
from verification.case.vary import Limits, Variable, require_physical, variable
from verification.failure.flow_rule import naming_flow_rule
from verification.failure.verdict import shown_factor
from verification.problems.barricade import (
    alternatives,
    bodies,
    closed_form,
    figures,
    findings,
    method,
    model,
    reference,
)
from verification.problems.barricade.case import BarricadeCase, edge_variants, pressures
from verification.problems.barricade.refinement import narrowed, scatters
from verification.problems.barricade.solution import Solution
from verification.reporting.outcome import Outcome, Progress, Row, Summary, prefixed
from verification.studies.onset_findings import Findings
from verification.studies.trials import Subject, Trials

TOP_LENGTH = "geometry.top_length"
BARRICADE = Subject(
    name="barricade",
    solve=model.solve,
    resolution=lambda solution: 0.04 if scatters(solution.case, solution.mode) else 0.01,
    safety_factor=reference.safety_factor,
    strengthening=(TOP_LENGTH, "shotcrete.cohesion", "shotcrete.ucs", "shotcrete.top_length"),
    coarser=narrowed,
)
_BRIEF = {"solver.first_criterion_only": True}
_TIGHT_SMOOTH_ROOF = {"interface.roof_gap": 0, "interface.roof_friction_angle": 0}
_TIGHT_WORDS = "under a tight, smooth roof"
_OF_AN_ALTERNATIVE = ("status", "value", "stable_at", "failed_at", "mode")


@dataclass(frozen=True)
class _Searcher:
    """Searches variants of one case over the same range. `closed` is the closed forms' onset."""

    varied: Variable
    factor: float
    closed: float | None
    progress: Progress

    def search(self, case: BarricadeCase, label: str = "") -> tuple[Findings[Solution], dict[str, Findings[Solution]]]:
        """The search that leads; and with shotcrete, those with smooth and rough edges, of which it is the safer."""
        by_edges = {
            edges: self._one(variant, f"{label}{edges} edges, ") for edges, variant in edge_variants(case).items()
        }
        if not by_edges:
            return self._one(case, label), {}
        leading = max(by_edges.values(), key=lambda search: search.demand)
        for search in by_edges.values():
            if search is not leading:
                search.shown.drop_fields()
        return leading, by_edges

    def alternative(self, case: BarricadeCase, label: str) -> Findings[Solution]:
        """The leading search of a variant that is given in words alone."""
        search, _ = self.search(case.changed(_BRIEF), label)
        search.shown.drop_fields()
        return search

    def _one(self, case: BarricadeCase, label: str) -> Findings[Solution]:
        trials = Trials(BARRICADE, case, self.varied, prefixed(self.progress, label), self.factor)
        # The closed form is only the first guess.
        start = case.get(self.varied.key) if self.closed is None else self.closed
        return Findings.of_search(trials, start, self.closed)


def onset(
    case: BarricadeCase, key: str | None, limits: Limits | None, progress: Progress, *, factor: float = 1.0
) -> Outcome:
    """Find where failure starts as one input varies: the top length, unless `key` names another."""
    if case.solver.relaxes and factor != 1:
        raise InputError("--factor: dynamic relaxation tries the full load alone; leave one of them out")
    if case.shotcrete and case.solver.first_criterion_only is None:
        # Shotcrete takes two searches, and is slow to collapse once its band has formed.
        case = case.changed(_BRIEF)
    varied = varied_input(case, key or TOP_LENGTH, limits, factor)
    searcher = _Searcher(varied, factor, closed_onset(case, varied, factor), progress)
    search, by_edges = searcher.search(case)
    smooth = None
    if twin := alternatives.smooth_roof(case):
        smooth = searcher.alternative(twin, "smooth roof, ")
    incurable = _incurable(search)
    tight = None
    if incurable and incurable.mode == "edge" and not case.interface.is_tight:
        tight = searcher.alternative(case.changed(_TIGHT_SMOOTH_ROOF), "tight roof, ")
    return naming_flow_rule(_outcome(case, search, by_edges, smooth, tight), case.solver)


def _outcome(
    case: BarricadeCase,
    search: Findings[Solution],
    by_edges: dict[str, Findings[Solution]],
    smooth: Findings[Solution] | None,
    tight: Findings[Solution] | None,
) -> Outcome:
    """Report the leading `search`, beside those with each kind of edge, under a `smooth` roof and a `tight` one."""
    forms = reference.closed_forms(case)
    incurable = _incurable(search)
    trials = search.trials
    shown = search.shown
    onset_table = search.summary()
    unsafe, comparison = search.comparison()
    convergence = findings.convergence(list(trials.solutions.values()), case.solver.tolerance)
    others = {alternatives.EDGE_WORDS[edges]: variant for edges, variant in by_edges.items()}
    if smooth:
        others[alternatives.SMOOTH_ROOF_WORDS] = smooth
    if tight:
        others[_TIGHT_WORDS] = tight
    rows = search.rows()
    rows += [Row(f"  {condition}", variant.result, "computed here") for condition, variant in others.items()]
    mode = incurable.mode if incurable else onset_table["mode"]
    if mode:
        rows.append(Row("Mode of failure", closed_form.MODE_WORDS[mode], "computed here"))
    if trials.varied.key != TOP_LENGTH or case.design.safety_factor != trials.factor:
        rows.append(search.closed_row())
    headline = _no_length_cures(search, incurable, tight) if incurable else _headline(case, search)
    notes = [*findings.warnings(incurable or shown, edges_compared=bool(by_edges)), *trials.warnings(search.onset)]
    if smooth:
        headline += f" That rests on the roof's friction; {alternatives.SMOOTH_ROOF_WORDS}: {smooth.result}."
        notes.insert(0, f"{alternatives.ROOF_FRICTION} Under a smooth roof: {smooth.result}.")
    if trials.varied.key == "shotcrete.top_length":
        notes += closed_form.too_thin(case, onset_table["value"], "The shotcrete's length at onset")
    return Outcome(
        headline=headline,
        answered=onset_table["value"] is not None or incurable is not None,
        rows=[*rows, *forms.rows],
        closed_form=forms.summary | {"onset": search.closed_onset},
        numerical={
            "onset": onset_table | {"mode": mode, "cure": incurable and findings.cure(incurable)},
            "smooth_roof": smooth and _brief(smooth),
            "tight_roof": tight and _brief(tight),
            "shotcrete_edges": {edges: _brief(variant) for edges, variant in by_edges.items()} or None,
            "falls_under_own_weight": bool(shown.falls_alone),
            "closed_form_unsafe": unsafe,
            "convergence": convergence,
        },
        comparison=comparison,
        unsafe=bool(unsafe),
        warnings=[*notes, *forms.warnings],
        method=[*method.paragraphs(case, convergence), *search.method],
        tables={"search": trials.table(), "curves": trials.curves(findings.curve_rows)},
        mesh=shown.mesh,
        frames=shown.frames,
        draw=lambda: figures.of_search(search),
    )


def _brief(search: Findings[Solution]) -> Summary:
    whole = search.summary()
    return {"onset": {key: whole[key] for key in _OF_AN_ALTERNATIVE}}


def _headline(case: BarricadeCase, search: Findings[Solution]) -> str:
    if all(solution.falls_alone for solution in search.trials.solutions.values()):
        return f"{closed_form.OWN_WEIGHT}, at any {search.trials.varied.words} tried."
    return search.headline(case.design)


def _incurable(search: Findings[Solution]) -> Solution | None:
    """The longest barricade tried, if all failed and its failure is one that length does not cure."""
    solutions = search.trials.solutions
    if search.trials.varied.key != TOP_LENGTH or search.onset.status != "always_failed":
        return None
    longest = solutions[max(solutions)]
    # On a short crest the edge's mechanism has no room, and its load still changes with the length.
    long_enough = longest.case.geometry.top_length >= longest.case.geometry.height
    return longest if long_enough and findings.cure(longest) else None


def _no_length_cures(search: Findings[Solution], longest: Solution, tight: Findings[Solution] | None) -> str:
    assert longest.mode
    when = f"at {shown_factor(longest.load_factor)} times the fill's pressure" if longest.load_factor else "unloaded"
    length = search.trials.varied.unit.show(longest.case.geometry.top_length)
    headline = (
        f"No top length is enough{search.load_words}: even with {length}, {closed_form.MECHANISMS[longest.mode]} "
        f"{when}. {findings.cure(longest)}"
    )
    if tight and tight.onset.value is not None:
        headline += f" {_TIGHT_WORDS.capitalize()}, the onset is at {tight.result}."
    return headline


def closed_onset(case: BarricadeCase, varied: Variable, factor: float = 1.0) -> float | None:
    """The value at which the closed forms' safety factor is the `factor`, if there is one in the range."""
    if varied.key == TOP_LENGTH:
        return _required_top_length(case, factor)
    return Trials(BARRICADE, case, varied, lambda *_, **__: None, factor).closed_onset()


def _required_top_length(case: BarricadeCase, safety_factor: float) -> float | None:
    summary = reference.closed_forms(case.changed({"design.safety_factor": safety_factor})).summary
    length: float | None = summary["required_top_length"]
    return length


def varied_input(case: BarricadeCase, key: str, limits: Limits | None, factor: float = 1.0) -> Variable:
    """An input with the range in which it is searched: the `limits`, or else the usual one."""
    present = case.get(key)
    require_physical(key, overridden=key in ("fill.height", "fill.unit_weight") and case.fill.top_pressure is not None)
    usual = None if present is None else _usual_range(case, key, present, factor)
    memory = fem.memory_available(fem.world())
    return variable(case, key, limits, usual=usual, check=lambda trial: bodies.check_size(trial, memory))


def _usual_range(case: BarricadeCase, key: str, present: float, factor: float) -> tuple[float, float] | None:
    """The range of an input whose scale the barricade sets."""
    height = case.geometry.height
    _, base_pressure = pressures(case)
    if key == TOP_LENGTH:
        required = _required_top_length(case, max(factor, case.design.safety_factor)) or 0.0
        return min(height / 25, present), max(4 * height, 2 * required, present)
    if key == "shotcrete.top_length":
        return min(height / 250, present), max(height, present)
    if key in ("shotcrete.cohesion", "shotcrete.ucs"):
        # With no cohesion at all, shotcrete would not hold its own weight.
        return base_pressure / 25, max(10 * present, 50 * base_pressure)
    if key.endswith(("cohesion", "adhesion", "tensile_strength", "top_pressure")):
        return 0.0, max(10 * present, 2 * base_pressure)
    return None
