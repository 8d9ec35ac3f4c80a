"""Search one input for the value at which a barricade starts to fail, beside the closed forms' value."""

from dataclasses import asdict
from typing import Any

import fem
from verification._barricade import beside, bodies, closed_form, figures, findings
from verification._barricade.case import BarricadeCase, pressures
from verification._barricade.trials import TOP_LENGTH, Trials
from verification._criteria import CRITERIA
from verification._inputs import InputError
from verification._problem import Outcome, Progress, Row
from verification._search import Onset, Trial, find_onset
from verification._vary import Limits, Variable, variable


def onset(case: BarricadeCase, key: str | None, limits: Limits | None, progress: Progress) -> Outcome:
    """Find where failure starts as one input varies: the top length, unless `key` names another."""
    if case.shotcrete and case.solver.first_criterion_only is None:
        # Past its first shear band, a shotcreted barricade takes several times as long to collapse.
        case = case.changed({"solver.first_criterion_only": True})
    varied = _variable(case, key or TOP_LENGTH, limits)
    forms = beside.closed_forms(case)
    closed = forms.summary | {"onset": _closed_onset(case, varied)}
    trials = Trials(case, varied, progress)
    # The closed form is only the first guess.
    found = trials.search(start=closed["onset"] if closed["onset"] is not None else case.get(varied.key))
    shown = trials.nearest_failure(found)
    by_criterion = {name: trials.search_by(name, found) for name in CRITERIA}

    decided = found.value is not None
    mode, criterion = (shown.mode, shown.curve.criterion) if decided else (None, None)
    unsafe, comparison = _compare(case, varied, trials, found, closed["onset"])
    solved = findings.convergence(list(trials.solutions.values()), case.solver.tolerance)
    numerical: dict[str, Any] = {
        "onset": {
            "key": varied.key,
            "status": found.status,
            "value": found.value,
            "bracket": _bracket(found),
            "stable_at": found.stable,
            "failed_at": found.failed,
            "range": [varied.low, varied.high],
            "mode": mode,
            "criterion": criterion,
            **{name: each and each.value for name, each in by_criterion.items()},
            "by_criterion": {name: each and asdict(each) for name, each in by_criterion.items()},
            "trials": trials.table(),
        },
        "falls_under_own_weight": bool(shown.falls_alone),
        "closed_form_unsafe": unsafe,
        "convergence": solved,
    }

    name = varied.words.capitalize()
    rows = [Row(f"{name} at onset", _onset_words(varied, found), "computed here")]
    if criterion and mode:
        for each in CRITERIA:
            words = _onset_words(varied, by_criterion[each]) + (", governs" if each == criterion else "")
            words = "not sought" if each != criterion and case.solver.first_criterion_only else words
            rows.append(Row(f"  by {findings.CRITERION_WORDS[each]}", words, "computed here"))
        rows.append(Row("Mode of failure", closed_form.MODE_WORDS[mode], "computed here"))
    if varied.key != TOP_LENGTH or case.design.safety_factor != 1:
        value = "none in the range" if closed["onset"] is None else varied.unit.show(closed["onset"])
        rows.append(Row(f"{name} at a safety factor of 1", value, "closed form"))

    return Outcome(
        headline=_headline(varied, found, trials),
        answered=decided,
        rows=[*rows, *forms.rows],
        closed_form=closed,
        numerical=numerical,
        comparison=comparison,
        unsafe=bool(unsafe),
        warnings=[*trials.warnings(found), *forms.warnings],
        method=findings.method(case, solved),
        tables={"search": trials.table(), "curves": trials.curves()},
        mesh=shown.mesh,
        frames=shown.frames,
        draw=lambda: figures.of_search(trials.solutions, shown, varied, found, closed["onset"]),
    )


def _variable(case: BarricadeCase, key: str, limits: Limits | None) -> Variable:
    present = case.get(key)
    overridden = key in ("fill.height", "fill.unit_weight") and case.fill.top_pressure is not None
    if key.partition(".")[0] in ("design", "mesh", "solver") or overridden:
        raise InputError(
            f"--vary {key}: it is not one of the model's physical inputs; vary a length, a load or a strength"
        )
    usual = None
    if key == TOP_LENGTH:
        height = case.geometry.height
        required = beside.closed_forms(case).summary["required_top_length"] or 0.0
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


def _closed_onset(case: BarricadeCase, varied: Variable) -> float | None:
    """The value at which the closed forms' safety factor is 1."""
    if varied.key == TOP_LENGTH:
        unfactored = beside.closed_forms(case.changed({"design.safety_factor": 1}))
        required: float | None = unfactored.summary["required_top_length"]
        return required

    def solve(value: float) -> Trial:
        factor = beside.safety_factor(case.changed({varied.key: value}))
        return Trial(value=value, verdict="stable" if factor > 1 else "failed", load_factor=factor, resolution=1e-6)

    return find_onset(solve, start=case.get(varied.key), low=varied.low, high=varied.high, most=100).value


def _compare(
    case: BarricadeCase, varied: Variable, trials: Trials, found: Onset, closed: float | None
) -> tuple[bool | None, str]:
    """Whether the closed form passes a barricade that the model fails, and a sentence that says so."""
    show = varied.unit.show
    if found.value is None:
        failed = [value for value, solution in trials.solutions.items() if solution.verdict == "failed"]
        passed = [value for value in failed if beside.safety_factor(trials.solutions[value].case) >= 1]
        if not passed:
            return None, ""
        return True, f"The closed form is on the UNSAFE side: it passes {show(passed[0])}, where the barricade fails."
    factor = beside.safety_factor(case.changed({varied.key: found.value}))
    unsafe = factor > 1
    sentence = f"The closed form is on the {'UNSAFE' if unsafe else 'safe'} side of the model: "
    if closed and found.value:
        gap = closed / found.value - 1
        side = "above" if gap > 0 else "below"
        sentence += f"it puts failure at {show(closed)}, {abs(gap):.0%} {side} the model's onset, and "
    else:
        sentence += "it "
    return unsafe, f"{sentence}gives a safety factor of {factor:.2f} where the model starts to fail."


def _bracket(found: Onset) -> list[float] | None:
    return None if found.stable is None or found.failed is None else sorted((found.stable, found.failed))


def _onset_words(varied: Variable, found: Onset | None) -> str:
    if found is None:
        return "not met"
    if found.value is None:
        return "undecided" if found.status == "undecided" else "none in the range"
    return varied.unit.show(found.value)


def _headline(varied: Variable, found: Onset, trials: Trials) -> str:
    show = varied.unit.show
    ends = ""
    if found.stable is not None and found.failed is not None:
        ends = f" It stands at {show(found.stable, 4)} and fails at {show(found.failed, 4)}."
    if found.value is not None:
        return f"The barricade starts to fail when the {varied.words} is {show(found.value)}.{ends}"
    if found.status == "undecided":
        return f"Undecided: the search could not close in on an onset.{ends}"
    if all(solution.falls_alone for solution in trials.solutions.values()):
        return f"{closed_form.OWN_WEIGHT}, at any {varied.words} tried."
    state = "stands" if found.status == "always_stable" else "fails"
    tried = " to ".join(dict.fromkeys(map(show, (min(trials.solutions), max(trials.solutions)))))
    return (
        f"No onset in the range {show(varied.low)} to {show(varied.high)}: the barricade {state} at every "
        f"{varied.words} tried ({tried}). Give another range with --range LOW,HIGH."
    )
