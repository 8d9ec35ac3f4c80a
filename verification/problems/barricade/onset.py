"""Search one input for the value at which a barricade starts to fail, beside the closed forms' value."""

from dataclasses import dataclass
from typing import Any

import fem
from verification.case.inputs import InputError
from verification.case.vary import Limits, Variable, require_physical, variable
from verification.failure.verdict import shown_factor
from verification.problems.barricade import alternatives, beside, bodies, closed_form, figures, findings, model
from verification.problems.barricade.case import BarricadeCase, each_edge, pressures
from verification.problems.barricade.solution import Solution
from verification.reporting.outcome import Outcome, Progress, Row
from verification.studies.onset_findings import Findings
from verification.studies.trials import Subject, Trials

TOP_LENGTH = "geometry.top_length"
_BARRICADE = Subject(
    name="barricade",
    solve=model.solve,
    # A shear band's load factor is a tooth of a saw, as is a breaking bond's; a slide's is not.
    resolution=lambda solution: 0.01 if solution.mode in ("global", None) and not solution.case.shotcrete else 0.04,
    safety_factor=beside.safety_factor,
    strengthening=(TOP_LENGTH, "shotcrete.cohesion", "shotcrete.top_length"),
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
        by_edges = {edges: self._one(variant, f"{label}{edges} edges, ") for edges, variant in each_edge(case).items()}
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
        def progress(text: str, *, finished: bool = False) -> None:
            self.progress(f"{label.capitalize()}{text[0].lower()}{text[1:]}" if label else text, finished=finished)

        trials = Trials(_BARRICADE, case, self.varied, progress, self.factor)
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
    varied = _variable(case, key or TOP_LENGTH, limits, factor)
    forms = beside.closed_forms(case)
    if varied.key == TOP_LENGTH:
        closed = _required_top_length(case, factor)
    else:
        closed = Trials(_BARRICADE, case, varied, progress, factor).closed_onset()
    searcher = _Searcher(varied, factor, closed, progress)
    search, by_edges = searcher.search(case)
    smooth = tight = None
    if twin := alternatives.smooth_roof(case):
        smooth = searcher.alternative(twin, "smooth roof, ")
    incurable = _incurable(search)
    if incurable and incurable.mode == "edge" and not case.interface.is_tight:
        tight = searcher.alternative(case.changed(_TIGHT_SMOOTH_ROOF), "tight roof, ")

    trials = search.trials
    shown = search.shown
    found = search.summary()
    unsafe, comparison = search.comparison()
    solved = findings.convergence(list(trials.solutions.values()), case.solver.tolerance)
    others = {alternatives.EDGE_WORDS[edges]: each for edges, each in by_edges.items()}
    others |= {words: each for words, each in ((alternatives.SMOOTH_ROOF_WORDS, smooth), (_TIGHT_WORDS, tight)) if each}
    rows = search.rows()
    rows += [Row(f"  {words}", each.result, "computed here") for words, each in others.items()]
    if mode := incurable.mode if incurable else found["mode"]:
        rows.append(Row("Mode of failure", closed_form.MODE_WORDS[mode], "computed here"))
    if varied.key != TOP_LENGTH or case.design.safety_factor != factor:
        rows.append(search.closed_row())
    headline = _no_length_cures(search, incurable, tight) if incurable else _headline(case, search)
    notes = [*findings.warnings(incurable or shown, edges_compared=bool(by_edges)), *trials.warnings(search.found)]
    if smooth:
        headline += f" That rests on the roof's friction; {alternatives.SMOOTH_ROOF_WORDS}: {smooth.result}."
        notes.insert(0, f"{alternatives.ROOF_FRICTION} Under a smooth roof: {smooth.result}.")
    if varied.key == "shotcrete.top_length":
        notes += closed_form.too_thin(case, found["value"], "The shotcrete's length at onset")
    return Outcome(
        headline=headline,
        answered=found["value"] is not None or incurable is not None,
        rows=[*rows, *forms.rows],
        closed_form=forms.summary | {"onset": closed},
        numerical={
            "onset": found | {"mode": mode, "cure": incurable and findings.cure(incurable)},
            "smooth_roof": smooth and _brief(smooth),
            "tight_roof": tight and _brief(tight),
            "shotcrete_edges": {edges: _brief(each) for edges, each in by_edges.items()} or None,
            "falls_under_own_weight": bool(shown.falls_alone),
            "closed_form_unsafe": unsafe,
            "convergence": solved,
        },
        comparison=comparison,
        unsafe=bool(unsafe),
        warnings=[*notes, *forms.warnings],
        method=findings.method(case, solved),
        tables={"search": trials.table(), "curves": trials.curves(findings.curve_rows)},
        mesh=shown.mesh,
        frames=shown.frames,
        draw=lambda: figures.of_search(search),
    )


def _brief(search: Findings[Solution]) -> dict[str, Any]:
    whole = search.summary()
    return {"onset": {key: whole[key] for key in _OF_AN_ALTERNATIVE}}


def _headline(case: BarricadeCase, search: Findings[Solution]) -> str:
    if all(solution.falls_alone for solution in search.trials.solutions.values()):
        return f"{closed_form.OWN_WEIGHT}, at any {search.trials.varied.words} tried."
    return search.headline(case.design)


def _incurable(search: Findings[Solution]) -> Solution | None:
    """The longest barricade tried, if all failed and its failure is one that length does not cure."""
    solutions = search.trials.solutions
    if search.trials.varied.key != TOP_LENGTH or search.found.status != "always_failed":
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
    if tight and tight.found.value is not None:
        headline += f" {_TIGHT_WORDS.capitalize()}, the onset is at {tight.result}."
    return headline


def _required_top_length(case: BarricadeCase, safety_factor: float) -> float | None:
    summary = beside.closed_forms(case.changed({"design.safety_factor": safety_factor})).summary
    length: float | None = summary["required_top_length"]
    return length


def _variable(case: BarricadeCase, key: str, limits: Limits | None, factor: float) -> Variable:
    present = case.get(key)
    require_physical(key, overridden=key in ("fill.height", "fill.unit_weight") and case.fill.top_pressure is not None)
    usual = None
    if key == TOP_LENGTH:
        height = case.geometry.height
        required = _required_top_length(case, max(factor, case.design.safety_factor)) or 0.0
        usual = (min(height / 25, present), max(4 * height, 2 * required, present))
    elif key == "shotcrete.top_length" and present:
        usual = (min(case.geometry.height / 250, present), max(case.geometry.height, present))
    elif key == "shotcrete.cohesion" and present is not None:
        # With no cohesion at all, shotcrete would not hold its own weight.
        usual = (pressures(case)[1] / 25, max(10 * present, 50 * pressures(case)[1]))
    elif key.endswith(("cohesion", "adhesion", "tensile_strength", "top_pressure")) and present is not None:
        usual = (0.0, max(10 * present, 2 * pressures(case)[1]))
    memory = fem.memory_available(fem.world())
    return variable(case, key, limits, usual=usual, check=lambda trial: bodies.check_size(trial, memory))
