"""The waste rock barricade of Zhai 2021, chapter 6."""

from importlib.resources import files

from verification._barricade.case import BarricadeCase
from verification._barricade.closed_form import calc
from verification._problem import Outcome, Problem, Progress
from verification._vary import Limits


# The solver loads inside these two, so that `calc` starts quickly and works without it.
def _run(case: BarricadeCase, progress: Progress) -> Outcome:
    from verification._barricade.run import run

    return run(case, progress)


def _onset(case: BarricadeCase, key: str | None, limits: Limits | None, progress: Progress) -> Outcome:
    from verification._barricade.onset import onset

    return onset(case, key, limits, progress)


BARRICADE = Problem(
    case=BarricadeCase,
    example=lambda: files(__name__).joinpath("example.toml").read_text(encoding="utf-8"),
    calc=calc,
    run=_run,
    onset=_onset,
)
